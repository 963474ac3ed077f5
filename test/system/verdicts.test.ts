import { afterAll, beforeEach, expect, test } from 'vitest';
import { endQuietIncidents } from '../../src/store/incidents.js';
import { startFakeClaude } from '../support/fake-claude.js';
import { useReprise } from '../support/reprise.js';

const claude = await startFakeClaude();
const reprise = useReprise({ variables: { ANTHROPIC_API_KEY: claude.apiKey, ANTHROPIC_BASE_URL: claude.url } });
const RIDDLE = { status: 422, message: 'The tide is out' };

afterAll(() => claude.close());
beforeEach(() => {
  reprise.configure({ claude: { rateLimit: { requests: 1000, per: '1s' } } });
  claude.requests.length = 0;
  claude.reply({ category: 'conflict', action: 'retry', confidence: 0.95 });
});

const endIncidents = () => endQuietIncidents(reprise.deps.db, Date.now(), Date.now());
const verdictsOf = async ({ name }) =>
  (await reprise.ok('GET', '/v1/verdicts')).items.filter(({ source }) => source === name);
const correct = (incidentId, body) => reprise.request('POST', `/v1/incidents/${incidentId}/verdict`, body);

test('a verdict of the model that has recovered an item serves later incidents, until it fails', async () => {
  const crm = reprise.target();
  const first = await reprise.until(await crm.fail(RIDDLE, { n: 1 }), 'recovered');
  await endIncidents();
  const second = await reprise.until(await crm.fail(RIDDLE, { n: 2 }), 'recovered');
  expect(second.incidentId).not.toBe(first.incidentId);
  expect(second.category).toBe('conflict');
  expect(claude.requests).toHaveLength(1);
  expect(await verdictsOf(crm)).toMatchObject([{ category: 'conflict', action: 'retry' }]);

  crm.always(() => ({ status: 422, body: { message: RIDDLE.message } }));
  const id = await crm.fail(RIDDLE, { n: 3 });
  await reprise.until(id, 'awaiting_approval');
  await reprise.ok('POST', `/v1/failures/${id}/decision`, { decision: 'reject' });
  expect(await verdictsOf(crm)).toEqual([]);
});

test('advice to escalate is remembered only once a person has agreed', async () => {
  claude.reply({ category: 'configuration', action: 'escalate', confidence: 0.95 });
  const crm = reprise.target();
  const { id } = await reprise.until(await crm.fail(RIDDLE), 'awaiting_approval');
  expect(await verdictsOf(crm)).toEqual([]);
  await reprise.ok('POST', `/v1/failures/${id}/decision`, { decision: 'approve' });
  expect(await verdictsOf(crm)).toMatchObject([{ category: 'configuration', action: 'escalate' }]);
});

test("a person's correction outranks a settled verdict, until it is forgotten", async () => {
  const crm = reprise.target();
  const missing = { status: 404, message: 'Order not found' };
  const { incidentId } = await reprise.until(await crm.fail(missing, { n: 1 }), 'awaiting_approval');
  await correct(incidentId, { category: 'timeout' });
  const { body } = await correct(incidentId, { category: 'conflict', action: 'retry', actor: 'dana' });
  expect(await verdictsOf(crm)).toMatchObject([{ id: body.id, correctedBy: expect.stringContaining('dana') }]);
  expect(await reprise.until(await crm.fail(missing, { n: 2 }), 'recovered')).toMatchObject({ incidentId });

  await reprise.ok('DELETE', `/v1/verdicts/${body.id}`);
  expect((await reprise.request('DELETE', `/v1/verdicts/${body.id}`)).status).toBe(404);
  await reprise.until(await crm.fail(missing, { n: 3 }), 'awaiting_approval');
  expect(crm.calls).toHaveLength(1);
});

test('a correction does not repeat a call that may have taken effect', async () => {
  const crm = reprise.target({ idempotency: 'none' });
  const bug = { status: 500, message: 'Cannot read properties of undefined' };
  const { incidentId } = await reprise.until(await crm.fail(bug, { n: 1 }), 'awaiting_approval');
  await correct(incidentId, { category: 'server_error' });
  const later = await reprise.until(await crm.fail(bug, { n: 2 }), 'awaiting_approval');
  expect(later).toMatchObject({ category: 'server_error', proposal: { kind: 'retry' } });
  expect(crm.calls).toEqual([]);
});

test('a correction is refused where a rule of the config decides, or it names no category', async () => {
  reprise.configure({ rules: [{ name: 'tide', contains: 'tide', category: 'configuration' }] });
  const { incidentId } = await reprise.until(await reprise.target().fail(RIDDLE), 'awaiting_approval');
  expect((await correct(incidentId, { category: 'timeout' })).status).toBe(409);
  expect((await correct(incidentId, { category: 'weather' })).status).toBe(400);
  expect((await correct('inc_none', { category: 'timeout' })).status).toBe(404);
});
