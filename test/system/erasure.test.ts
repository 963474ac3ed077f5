import { readFileSync } from 'node:fs';
import sql from 'sql-template-tag';
import { afterAll, expect, test } from 'vitest';
import { applyRetention } from '../../src/recovery/retention.js';
import { startAlertHooks } from '../support/alert-hooks.js';
import { useCli } from '../support/cli.js';
import { latch } from '../support/effects-api.js';
import { FORBIDDEN, HUNG_UP, invalid, UNAVAILABLE } from '../support/errors.js';
import { startFakeClaude } from '../support/fake-claude.js';
import { orderSaga } from '../support/order-saga.js';
import { useReprise } from '../support/reprise.js';
import { tablesHolding } from '../support/tables.js';
import { until } from '../support/until.js';

const [hooks, claude] = await Promise.all([startAlertHooks(), startFakeClaude()]);
afterAll(() => Promise.all([hooks.close(), claude.close()]));
const reprise = useReprise({
  config: {
    alerts: { channels: { ops: hooks.channel('ops') } },
    callbacks: { origins: [hooks.url], secret: hooks.channel('back').secret },
  },
  variables: { ANTHROPIC_API_KEY: claude.apiKey, ANTHROPIC_BASE_URL: claude.url },
});
hooks.answer('back', 503);
const cli = useCli(reprise);
const holding = (text: string) => tablesHolding(reprise.deps.db, text);

async function erase(wanted: object) {
  const { previewId } = await reprise.ok('POST', '/v1/erasures/preview', wanted);
  return reprise.ok('POST', '/v1/erasures', { ...wanted, previewId });
}

/** An item that leaves the name wherever an item can. */
async function spread(name: string) {
  claude.reply({ category: 'validation', action: 'escalate', confidence: 1, cause: `${name} is on a list` });
  const refusal = { status: 400, body: { message: `The frobnicator declines ${name} today` } };
  const crm = reprise.target({ entityKey: 'name' }).always(refusal);
  const more = { idempotencyKey: `k-${name}`, correlationId: name, callbackUrl: `${hooks.url}/back/?who=${name}` };
  const { id, incidentId } = await reprise.settled(await crm.fail(UNAVAILABLE, { name, phone: `0171${name}x` }, more));
  for (const path of [`failures/${id}`, `incidents/${incidentId}`])
    await reprise.ok('POST', `/v1/${path}/notes`, { text: `I have rung ${name}.` });
  await reprise.ok('POST', `/v1/incidents/${incidentId}/questions`, { question: `Why is ${name} refused?` });
  await reprise.ok('POST', `/v1/failures/${id}/requests`, { action: 'retry', reason: `${name} says it works` });
  await hooks.nth(1, `An assistant asks for a retry in ${crm.name}`);
  await reprise.decide(id, 'retry', { payload: { name, nick: name }, note: `As ${name} asked` });
  await reprise.until(id, ({ attempts, status }) => attempts.length === 2 && status === 'awaiting_approval');
  await reprise.decide(incidentId as string, 'reject', { note: `${name} has left` });
  await reprise.until(id, 'dead_lettered');
  await reprise.deps.db.run(sql`
    insert into n8n_fixes (id, failure_id, workflow_id, state, requested_by, requested_at, changed_at, plan)
    values (${`fix_${id}`}, ${id}, 'w', 'verified', 'operator', now(), now(), ${JSON.stringify({ to: name })})`);
  const everywhere = [
    'alerts',
    'attempts',
    'batches',
    'callbacks',
    'decisions',
    'failures',
    'incidents',
    'n8n_fixes',
    'notes',
    'questions',
    'requests',
    'search_index',
  ];
  await until(
    () => holding(name),
    (tables) => everywhere.every((table) => tables.includes(table)),
  );
  return { id, incidentId, crm };
}

test('by id, after a confirmation, leaves the name in no table, and the counts as they were', async () => {
  const { id, incidentId, crm } = await spread('Quillfeather');
  const declined = await cli(`erase ${id}`, '');
  expect(declined).toMatchObject({ code: 1, stdout: expect.stringContaining('1 item will be dismissed') });
  expect((await reprise.get(id)).status).toBe('dead_lettered');
  const { received, outcomes } = await reprise.ok('GET', '/v1/stats');

  expect((await cli(`erase ${id} --note 4711`, 'y\n')).code).toBe(0);
  expect(await holding('Quillfeather')).toEqual([]);
  expect(await reprise.ok('GET', '/v1/stats')).toMatchObject({ received, outcomes });
  const item = await reprise.get(id);
  expect(item).toMatchObject({ status: 'dismissed', payload: null, attempts: [{ status: 400 }, { status: 400 }] });
  expect(item.events.at(-1)?.kind).toBe('erased');
  expect((await reprise.ok('GET', '/v1/erasures')).items).toMatchObject([{ method: 'id', items: 1, note: '4711' }]);
  for (const path of [`/v1/incidents/${incidentId}`, '/v1/export/items', '/v1/alerts']) await reprise.ok('GET', path);
  expect((await cli(`show ${id}`)).stdout).toContain('has been erased');
  expect((await reprise.request('POST', `/v1/failures/${id}/decision`, { decision: 'retry' })).status).toBe(409);
  expect(crm.calls).toHaveLength(2);
});

test("by a value, takes it out of everything, and leaves other customers' items whole", async () => {
  const name = 'Thistlewick';
  const { crm } = await spread(name);
  const report = JSON.parse(readFileSync('test/fixtures/n8n/error-trigger/http-403.json', 'utf8'));
  report.execution.error.message = `Not for ${name}`;
  const order = orderSaga(reprise, { compensate: 'approve' });
  const bank = reprise.target().always({ body: { id: 1, holder: name.toUpperCase() } });
  const theirs = await Promise.all([
    reprise.post(report),
    reprise.post(order.failure('ship', FORBIDDEN, name)),
    bank.fail(UNAVAILABLE),
    crm.fail(invalid('name', 'is too long (maximum is 7 characters)'), { name }, { tenant: 'acme' }),
    crm.fail(HUNG_UP, { nested: JSON.stringify({ text: `Dear\n${name}` }) }),
  ]);
  const other = await crm.fail(HUNG_UP, { name: 'Other' });
  for (const id of [...theirs, other]) await reprise.settled(id);
  await reprise.ok('POST', `/v1/failures/${other}/notes`, { text: `Like ${name}'s` });
  await reprise.ok('POST', `/v1/targets/${bank.name}/pause`, { note: `Until ${name} calls` });
  await reprise.ok('POST', '/v1/alerts/mute', { source: bank.name, note: name });

  const preview = JSON.parse((await cli(`erase --match ${name} --dry-run --json`)).stdout);
  expect(preview).toMatchObject({
    items: 6,
    undelivered: 5,
    marked: 1,
    halfDone: 1,
    warnings: [expect.stringContaining('fix_')],
  });
  expect((await cli(`erase --match ${name.toLowerCase()} --yes --note ${name}`)).code).toBe(0);
  expect(await holding(name)).toEqual([]);
  for (const id of theirs) expect((await reprise.get(id)).payload).toBeNull();
  expect(await reprise.get(other)).toMatchObject({
    status: 'awaiting_approval',
    payload: { name: 'Other' },
    notes: [{ text: "Like [erased]'s" }],
  });
  expect(reprise.logs.filter((line) => line.includes('"erased"')).join()).not.toContain(name);
});

test('finds a value as Postgres stores it, and none that only resembles it', async () => {
  const crm = reprise.target();
  const values = ['ZOË@example.com', '?to=zo%C3%AB%40example.com', 'chloe.zoë@example.com', 'zoë@example.com.au'];
  const ids = await reprise.postAll(values.map((value) => crm.failure(UNAVAILABLE, { value })));
  const { examples } = await reprise.ok('POST', '/v1/erasures/preview', { match: 'zoë@example.com' });
  expect(examples.map(({ id }) => id).sort()).toEqual(ids.slice(0, 2).sort());
});

test('matches values and no names, says where, and keeps them out of the audit line', async () => {
  const crm = reprise.target();
  const payload = { surname: 'Yelland', to: 'Mail yp@ex.com', seats: { 'zed@ex.com': 7700123 } };
  const { id } = await reprise.settled(await crm.fail({ status: 403, message: `${crm.name} bars surname` }, payload));
  const preview = (match: string) => reprise.ok('POST', '/v1/erasures/preview', { match });
  for (const name of [crm.name, 'surname'])
    expect(await preview(name)).toMatchObject({ items: 0, incidents: 0, texts: 0 });
  for (const value of ['zed@ex.com', '7700123'])
    expect(await preview(value)).toMatchObject({ warnings: [], examples: [{ id, matchedIn: ['payload'] }] });
  expect((await cli('erase --match bars --dry-run')).stdout).toContain('matched in: error');
  const { previewId } = await reprise.ok('POST', '/v1/erasures/preview', { id });
  const { note } = await reprise.ok('POST', '/v1/erasures', { id, previewId, note: '4711 for yelland, YP@ex.com.' });
  expect(note).toBe('4711 for [erased], [erased].');
});

test('waits for a call under way, covers no later item, and still knows a duplicate', async () => {
  const call = latch();
  const crm = reprise.target().always(() => call.opened.then(() => ({ body: { id: 1, name: 'Marchbanks' } })));
  const failure = crm.failure(UNAVAILABLE, { name: 'Marchbanks' }, { idempotencyKey: 'one' });
  const id = await reprise.post(failure);
  await until(() => crm.calls.length === 1);
  const wanted = { match: 'Marchbanks' };
  const { previewId } = await reprise.ok('POST', '/v1/erasures/preview', wanted);
  const later = await crm.fail(FORBIDDEN, { name: 'Marchbanks' });
  const erasing = reprise.ok('POST', '/v1/erasures', { ...wanted, previewId });
  await reprise.settled(later);
  call.open();
  expect((await erasing).items).toBe(1);
  expect(await reprise.get(id)).toMatchObject({ status: 'recovered', payload: null });
  expect((await reprise.request('POST', '/v1/erasures', { ...wanted, previewId })).status).toBe(409);
  expect((await erase(wanted)).items).toBe(1);
  expect(await reprise.ok('POST', '/v1/failures', failure)).toMatchObject({ id, duplicate: true });
  expect(await holding('Marchbanks')).toEqual([]);
});

test.for([
  [{}, 400],
  [{ match: ' a ' }, 400],
  [{ match: 'dana', id: 'f_1' }, 400],
  [{ id: 'f_none' }, 404],
] as const)('refuses %j', async ([body, status]) => {
  expect((await reprise.request('POST', '/v1/erasures/preview', body)).status).toBe(status);
});

test('dead letters are removed only with a retention of their own', async () => {
  const crm = reprise.target();
  const [dead, waiting] = await reprise.postAll([crm.failure(HUNG_UP), crm.failure(HUNG_UP)]);
  for (const id of [dead, waiting]) await reprise.settled(id);
  await reprise.decide(dead, 'reject');
  const keptWith = async (retention: object) => {
    const { deps } = reprise;
    await applyRetention({ ...deps, config: { ...deps.config, retention }, now: () => Date.now() + 5000 });
    return Promise.all([dead, waiting].map(async (id) => (await reprise.request('GET', `/v1/failures/${id}`)).status));
  };
  expect(await keptWith({ resolved: 1000 })).toEqual([200, 200]);
  expect(await keptWith({ deadLetters: 3_600_000 })).toEqual([200, 200]);
  expect(await keptWith({ deadLetters: 1000 })).toEqual([404, 200]);
});
