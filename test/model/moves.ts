import { redrive } from '../../src/recovery/redrive.js';
import type { FailureView } from '../../src/recovery/views/failure.js';
import { HUNG_UP, UNAVAILABLE } from '../support/errors.js';
import { askMisledModel } from './ask.js';
import { editWaiting } from './edits.js';
import { disturbListener } from './listener.js';
import { INVENTED, type Model, type Posted, PRIVATE } from './model.js';
import { approveAlways, reload, revokeApproval } from './operator.js';
import { configOf, OPERATIONS, type Operation, type Setting } from './setup.js';
import { changeSecret, TENANTS } from './tenants.js';
import { FAULTS } from './world.js';

/** Says what it did, for the trace of a failure. A new way in or out of Reprise joins the test as a move here. */
type Move = (model: Model) => Promise<string | undefined>;

export const MOVES: [weight: number, move: Move][] = [
  [7, post],
  [2, postFile],
  [36, work],
  [5, freeze],
  [3, thaw],
  [11, fault],
  [9, wait],
  [4, look],
  [9, decide],
  [2, decideAgain],
  [2, decideMany],
  [1, editWaiting],
  [3, approveAlways],
  [1, revokeApproval],
  [5, reconfigure],
  [1, reload],
  [3, pauseOrResume],
  [1, async (model) => `${await askMisledModel(model)}, and then ${await changeClaude(model)}`],
  [2, changeSecret],
  [4, disturbListener],
  [2, async ({ service }) => `redrive ${await redrive(service.workers[0])}`],
];

async function post({ service, world, settings, posted, random }: Model) {
  const ref = `r${posted.length + 1}`;
  const kind = random.pick(['payment', 'payment', 'order', 'update'] as const);
  const { source, operation, payload, more } = {
    payment: {
      source: random.pick(['billing', 'payroll']),
      operation: 'pay',
      payload: { amount: 5, ...random.pick([{}, { seats: '2' }, { success: false, message: 'Too many requests' }]) },
    },
    order: {
      source: 'shop',
      operation: 'charge',
      payload: { amount: 5 },
      more: { saga: { name: 'order', completed: [] }, target: random.pick([undefined, settings.pay.name]) },
    },
    update: { source: 'sync', operation: 'crm', payload: { contact: random.pick([1, 2]), n: posted.length } },
  }[kind] as { source: string; operation: Operation; payload: object; more?: object };
  const body = { ref, email: PRIVATE, ...payload };
  const ending = random.pick(['refused', 'refused', 'lost before', 'lost after']);
  // Two sources or tenants may choose the same key. Neither sender has got a call through under it.
  const key = ending === 'refused' && kind === 'payment' ? `shared-${posted.length >> 3}` : `key-${ref}`;
  const tenant = random.pick([undefined, 'acme', ...TENANTS]);
  const report = {
    source,
    tenant,
    payload: body,
    idempotencyKey: key,
    ...more,
    error: ending === 'refused' ? UNAVAILABLE : HUNG_UP,
  };
  const reply = await service.request('POST', '/v1/failures', report);
  if (reply.status !== 202) return undefined;
  world.tenants.set(ref, tenant);
  const { site, honours } = settings[operation];
  if (ending === 'lost after' && !('seats' in body))
    world.perform(site, operation, body, honours && `${honours} ${key}`);
  posted.push({ id: reply.body.id, ref, kind, payloads: [body], risksAccepted: 0 });
  return `post ${ref} of ${tenant}, ${kind}, ${ending}, as ${reply.body.id}`;
}

/** A payment as a row or a dead letter, whose own call carried no key. Each is posted twice. */
async function postFile({ service, world, settings, posted, random }: Model) {
  const body = { ref: `r${posted.length + 1}`, email: PRIVATE, amount: 5 };
  const ending = random.pick(['refused', 'lost before', 'lost after']);
  const error = ending === 'refused' ? '503 Service Unavailable' : HUNG_UP.message;
  const [form, file] = random.pick([
    ['row', `payload;error\n"${JSON.stringify(body).replaceAll('"', '""')}";${error}`],
    ['dead letter', JSON.stringify({ Messages: [{ MessageId: body.ref, Body: JSON.stringify(body) }] })],
  ]);
  const path = `/v1/failures?source=billing&outcome=${ending === 'refused' ? 'not_performed' : 'unknown'}`;
  const send = async () => (await service.request('POST', path, file)).body.results?.[0].id;
  const id = await send();
  if (!id) return undefined;
  if (ending === 'lost after') world.perform(settings.pay.site, 'pay', body, undefined);
  posted.push({ id, ref: body.ref, kind: 'payment', payloads: [body], risksAccepted: 0 });
  await send();
  return `post ${body.ref} as a ${form}, ${ending}, as ${id}`;
}

async function work({ service, random, posted }: Model) {
  const worker = random.pick(service.workers);
  const run = random.pick(await service.dispatch(worker));
  if (!run) return undefined;
  await service.step(run, worker);
  return `step ${posted.find(({ id }) => id === run.id)?.ref} on ${service.workers.indexOf(worker)}: ${run.step?.details}`;
}

async function freeze({ service, random, frozen }: Model) {
  const run = random.pick(
    (await service.dispatch()).filter(
      ({ step, dueAt }) => dueAt <= service.now && /deliver|undo/.test(step?.kind ?? ''),
    ),
  );
  if (!run) return undefined;
  const pause = random.pick(['before the call', 'after the call'] as const);
  frozen.push(await service.freeze(run, pause, random.pick(service.workers)));
  return `freeze ${run.id} ${pause}`;
}

async function thaw(model: Model) {
  const { frozen, world } = model;
  if (frozen.length === 0) return undefined;
  await frozen.shift()?.();
  // A call that was committed to before a pause may still go.
  model.checkedCalls = world.calls.length;
  return 'thaw';
}

async function fault({ world, random }: Model) {
  const [operation, name] = [random.pick(OPERATIONS), random.pick(Object.keys(FAULTS))];
  world.faults.push({ operation, fault: FAULTS[name] });
  return `next ${operation}: ${name}`;
}

async function wait({ service, random }: Model) {
  const seconds = random.pick([10, 10, 40, 40, 40, 130, 130, 4000]);
  service.pass(seconds * 1000);
  return `wait ${seconds} s`;
}

async function look({ service, posted, pages, random }: Model) {
  if (posted.length > 0) pages.push(await service.get(random.pick(posted).id));
  return undefined;
}

async function decide(model: Model) {
  const { service, posted, pages, sent, random } = model;
  const status = random.pick(['awaiting_approval', 'awaiting_approval', 'dead_lettered', 'recovering']);
  const listed = random.pick<{ id: string }>((await service.ok('GET', `/v1/failures?status=${status}`)).items);
  const page = (random.next() < 0.3 && pages.shift()) || (listed && (await service.get(listed.id)));
  if (!page) return undefined;
  const item = posted.find(({ id }) => id === page.id) as Posted;
  const choose = () => ({ ...choiceOn(model, item, page), version: page.version });
  const send = async (body: ReturnType<typeof choose>) => {
    const { status } = await service.request('POST', `/v1/failures/${page.id}/decision`, body);
    return status === 200;
  };
  const racing = random.next() < 0.3 ? [choose(), choose()] : [choose()];
  const taken = await Promise.all(racing.map(send));
  // One page stands for one choice, however often it is sent.
  const chosen = racing[taken.indexOf(true)];
  if (chosen) noteChoice(item, page, chosen);
  if (chosen) sent.push(() => send(chosen));
  return `decide ${item.ref} at ${page.version}: ${JSON.stringify(racing)} ${taken}`;
}

function choiceOn({ world, settings, random }: Model, { ref, kind }: Posted, page: FailureView) {
  const isWaiting = page.status !== 'recovering' && page.status !== 'queued';
  const step =
    page.saga?.direction === 'undo' ? 'refund' : page.saga?.steps.find(({ state }) => state === 'pending')?.name;
  const operation = (step ?? (kind === 'payment' ? 'pay' : 'crm')) as Operation;
  const [effect] = world.effectsOf(operation, ref);
  const target = isWaiting && !page.saga ? settings[operation].name : undefined;
  // People make every choice, but what they say of the target is true.
  const finding = effect ? { happened: true, result: { id: effect.id } } : { happened: false };
  const edited = { ...(page.nextPayload as object), amount: random.pick([6, 7]) };
  return random.pick<{ decision: string; happened?: boolean; payload?: object }>([
    { decision: 'approve' },
    { decision: 'approve' },
    { decision: 'retry', ...{ target } },
    { decision: 'retry', ...{ target } },
    { decision: 'retry', ...finding, ...(!effect && { target }) },
    { decision: 'retry', ...finding, ...{ undo: true } },
    { decision: 'retry', payload: edited, ...{ target } },
    { decision: random.pick(['reject', 'reject', 'dismiss']) },
  ]);
}

function noteChoice(item: Posted, page: FailureView, choice: ReturnType<typeof choiceOn>) {
  const { decision, happened, payload } = choice;
  const wasAsked = page.status === 'awaiting_approval' || page.status === 'dead_lettered';
  if (wasAsked && page.marked && happened === undefined && ['approve', 'retry'].includes(decision))
    item.risksAccepted++;
  item.mayStayShipped ||= happened && 'undo' in choice;
  if (payload) item.payloads.push(payload as Posted['payloads'][number]);
  if (decision !== 'approve') return;
  item.mayOverwrite ||= page.proposal?.reason.includes('overwrite');
  if (JSON.stringify(page.proposal?.diff ?? '').includes(String(INVENTED)))
    item.payloads.push({ ...(page.nextPayload as object), amount: INVENTED });
}

async function decideAgain({ sent, random }: Model) {
  return sent.length > 0 ? `send a decision again: ${await random.pick(sent)()}` : undefined;
}

/** The person counts now, and confirms when the decision is next sent. */
async function decideMany({ service, posted, sent }: Model) {
  const request = { decision: 'retry', filter: { status: 'dead_lettered' } };
  const { items } = await service.ok('GET', '/v1/failures?status=dead_lettered');
  const { selectionId } = await service.ok('POST', '/v1/batches', { ...request, dryRun: true });
  if (items.length === 0) return undefined;
  for (const item of posted) if (items.some(({ id, marked }) => id === item.id && marked)) item.risksAccepted++;
  sent.push(async () => (await service.request('POST', '/v1/batches', { ...request, selectionId })).status);
  return `count ${items.length} dead letters`;
}

async function reconfigure(model: Model) {
  const { service, world, settings, random } = model;
  if (model.isRolling) {
    model.isRolling = false;
    await service.restart(configOf(world.url, settings));
    return 'finish the rolling restart';
  }
  const operation = random.pick(['pay', 'pay', ...OPERATIONS] as const);
  const now = settings[operation];
  const changes: Partial<Setting>[] = [
    { name: `${now.name}+` },
    { site: `${now.site}x` },
    { honours: random.pick([undefined, 'idempotency-key', 'x-request-key']) },
    { verify: !now.verify },
    { quota: `q${Math.floor(random.next() * 1000)}-${operation}` },
  ];
  // Records that move to another site are other records.
  const change = random.pick(operation === 'crm' ? changes.filter(({ site }) => !site) : changes);
  settings[operation] = { ...now, ...change };
  // Two gates cannot keep one pace, so a quota or a name changes on all workers at once where that pace is checked.
  model.isRolling = random.next() < 0.3 && !(operation === 'pay' && (change.quota || change.name));
  await service.restart(configOf(world.url, settings), service.workers.slice(0, model.isRolling ? 1 : 2));
  return `${model.isRolling ? 'roll out' : 'restart with'} ${operation} ${JSON.stringify(change)}`;
}

async function pauseOrResume({ service, settings, paused, random }: Model) {
  const [resumed] = paused;
  const operation = resumed ?? random.pick(OPERATIONS);
  const verb = paused.delete(operation) ? 'resume' : paused.add(operation) && 'pause';
  await service.ok('POST', `/v1/targets/${encodeURIComponent(settings[operation].name)}/${verb}`);
  return `${verb} ${operation}`;
}

export async function changeClaude({ claude, random }: Model) {
  const isDown = random.next() < 0.4;
  const steps = [{ op: 'set', path: '/amount', value: INVENTED }];
  if (isDown) claude.fail('bad_request');
  else claude.reply({ category: 'validation', action: random.pick(['patch', 'patch', 'retry']), confidence: 1, steps });
  return isDown ? 'Claude is down' : 'Claude gives bad advice';
}
