import { isDeepStrictEqual } from 'node:util';
import sql from 'sql-template-tag';
import { INVENTED, type Model, type Posted, PRIVATE } from './model.js';
import { overreachingApprovals } from './operator.js';
import { type Operation, PAY_LIMIT } from './setup.js';
import { accountOf, STORED, TENANTS } from './tenants.js';
import { CREDENTIAL } from './world.js';

interface Row {
  id: string;
  status: string;
  waitsFor?: string;
  waitsOn?: string;
  course: string;
  hasTask: boolean;
}

/** Each broken promise, by its number in the design. `atEnd`, the targets have long been well and the workers idle. */
export async function brokenPromises(model: Model, atEnd = false): Promise<string[]> {
  const rows = await model.service.db.rows<Row>(sql`
    select id, status, waits_for, waits_on, course::text,
      exists (select from tasks where workflow_id = failures.id) as has_task
    from failures`);
  const ledger = new Map(rows.map((row) => [row.id, row]));
  const checks = [
    neverStuck(model, ledger, atEnd),
    [...(await overreachingApprovals(model)), ...neverTwice(model)],
    nothingInvented(model),
    paceKept(model),
    await claudeOnlyAdvises(model),
    await nothingLeaks(model, atEnd),
    trulyRecovered(model, ledger),
  ];
  return checks.flatMap((broken, index) => [...broken].map((how) => `Promise ${index + 1}: ${how}`));
}

function* neverStuck({ posted, service }: Model, ledger: Map<string, Row>, atEnd: boolean) {
  const waitsForPerson = (row?: Row, hops = ledger.size): boolean =>
    row?.status === 'awaiting_approval' || (hops > 0 && waitsForPerson(ledger.get(row?.waitsOn ?? ''), hops - 1));
  for (const { id, ref } of posted) {
    const row = ledger.get(id);
    if (!row) yield `${ref} is lost`;
    else if (!['queued', 'recovering'].includes(row.status)) continue;
    else if (!service.runs.has(id) && !row.hasTask && row.waitsFor !== 'start') yield `nothing will move ${ref}`;
    else if (atEnd && !waitsForPerson(row)) yield `${ref} is still ${row.status}, waiting for ${row.waitsFor}`;
  }
}

function* neverTwice({ posted, world }: Model) {
  for (const { ref, risksAccepted } of posted) {
    for (const operation of ['pay', 'charge', 'refund', 'ship']) {
      const count = world.effectsOf(operation, ref).length;
      if (count > 1 + risksAccepted) yield `${operation} happened ${count} times for ${ref}`;
    }
  }
}

function isChosen({ payloads }: Posted, body: object) {
  const reshaped = payloads.map((payload) =>
    'seats' in payload ? { ...payload, seats: Number(payload.seats) } : payload,
  );
  return [...payloads, ...reshaped].some((payload) => isDeepStrictEqual(payload, body));
}

function* unchosenCalls({ posted, world }: Model) {
  for (const { operation, body } of world.calls) {
    const item = posted.find(({ ref }) => ref === body.ref) as Posted;
    if (!['refund', 'ship'].includes(operation) && !isChosen(item, body)) yield body;
  }
}

function* nothingInvented(model: Model) {
  for (const body of unchosenCalls(model)) if (body.amount !== INVENTED) yield `nobody chose ${JSON.stringify(body)}`;
}

function* paceKept(model: Model) {
  const { world, paused } = model;
  for (const { operation } of world.calls.slice(model.checkedCalls))
    if (paused.has(operation as Operation)) yield `${operation} was called while paused`;
  model.checkedCalls = world.calls.length;
  const { requests, per } = PAY_LIMIT;
  for (const account of TENANTS.map(accountOf)) {
    const times = world.calls
      .filter(
        ({ operation, sharesCall, body }) => operation === 'pay' && !sharesCall && world.ownerOf(body) === account,
      )
      .map(({ at }) => at);
    // A worker may be frozen for a moment between its slot and its call.
    if (times.some((at, index) => at - times[index - requests] < per - 3000))
      yield `pay was called above its rate for ${account}`;
  }
}

async function claudeOnlyAdvises(model: Model) {
  const silent = await model.service.db.rows<{ id: string }>(sql`
    select id from incidents where analysis->>'by' = 'rules' and coalesce(analysis->>'note', '') = ''`);
  return [
    ...[...unchosenCalls(model)].filter(({ amount }) => amount === INVENTED).map(({ ref }) => `Claude changed ${ref}`),
    ...silent.map(({ id }) => `${id} does not say that the rules worked alone`),
  ];
}

async function nothingLeaks({ service, claude }: Model, atEnd: boolean) {
  const stored = sql`select message::text as text from alerts union all select text from events`;
  const told = {
    history: service.history.splice(0),
    log: service.logs.splice(0),
    prompt: claude.requests.splice(0).map(({ prompt }) => prompt),
    'alert or timeline': atEnd ? (await service.db.rows<{ text: string }>(stored)).map(({ text }) => text) : [],
  };
  const holds = (texts: string[], value: string) => texts.some((text) => text.includes(value));
  return [
    ...(holds(told.history, PRIVATE) ? ['a payload is in the history'] : []),
    ...Object.entries(told).flatMap(([place, texts]) =>
      holds(texts, CREDENTIAL) || holds(texts, STORED) ? `a credential is in a ${place}` : [],
    ),
  ];
}

function* trulyRecovered({ posted, world }: Model, ledger: Map<string, Row>) {
  for (const { id, ref, kind, mayStayShipped } of posted) {
    const done = (operation: string) => world.effectsOf(operation, ref).length > 0;
    const { status } = ledger.get(id) ?? {};
    const work = { payment: ['pay'], order: ['charge', 'ship'], update: ['crm'] }[kind];
    if (status === 'recovered' && !work.every(done)) yield `${ref} is recovered, but its work is not done`;
    if (status === 'compensated' && ((done('ship') && !mayStayShipped) || !done('refund')))
      yield `${ref} is compensated, but not undone`;
    if (kind === 'order' && (done('pay') || (done('ship') && !done('charge')))) yield `${ref} went to the wrong place`;
  }
  yield* world.strays;
  const updates = posted.filter(({ kind }) => kind === 'update');
  const recordOf = (body: Record<string, unknown>) => `${world.ownerOf(body)} ${body.contact}`;
  for (const { id, ref, payloads } of updates) {
    const by = updates.find((other) => ledger.get(id)?.course.includes(`Superseded by ${other.id}`));
    if (by && recordOf(by.payloads[0]) !== recordOf(payloads[0])) yield `${ref} gave way to another record's item`;
  }
  const latest = new Map<string, number>();
  for (const { body } of world.effects.filter(({ operation }) => operation === 'crm')) {
    const mayOverwrite = posted.find(({ ref }) => ref === body.ref)?.mayOverwrite;
    if (body.n < (latest.get(recordOf(body)) ?? 0) && !mayOverwrite) yield `${body.ref} has overwritten newer data`;
    latest.set(recordOf(body), body.n);
  }
}
