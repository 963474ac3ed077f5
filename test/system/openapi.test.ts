import { readFileSync } from 'node:fs';
import { Ajv2020 } from 'ajv/dist/2020.js';
import addFormats from 'ajv-formats';
import { beforeAll, describe, expect, test } from 'vitest';
import { OUT_OF_MEMORY, useFleet } from '../features/containers/fleet.js';
import { DECLINED, HUNG_UP, invalid, UNAVAILABLE } from '../support/errors.js';
import { orderSaga } from '../support/order-saga.js';
import { useReprise } from '../support/reprise.js';

const reprise = useReprise();
const fleet = await useFleet(reprise);
const ajv = addFormats(new Ajv2020({ allErrors: true }));
let document: ReturnType<typeof JSON.parse>;

/** The document lets a reply gain fields. Here none may go undescribed. */
const closed = (_key, value) => (value?.properties ? { additionalProperties: false, ...value } : value);

beforeAll(async () => {
  document = JSON.parse((await reprise.request('GET', '/openapi.json')).text, closed);
});

async function described(route: string, id = '', body?: unknown) {
  const [method, path, query = ''] = route.split(/[ ?]/);
  const reply = await reprise.request(method, `${path.replace('{id}', id)}?${query}`, body);
  const { schema } = document.paths[path][method.toLowerCase()].responses[reply.status].content['application/json'];
  expect(schema.properties ?? schema.anyOf, route).toBeDefined();
  const validate = ajv.compile(schema);
  validate(reply.body);
  expect(validate.errors, route).toBeNull();
  return reply.body;
}

async function settled(id: string) {
  const { incidentId } = await reprise.settled(id);
  await described('GET /v1/failures');
  await described('GET /v1/incidents');
  const incident = await described('GET /v1/incidents/{id}', incidentId as string);
  return { ...(await described('GET /v1/failures/{id}', id)), incident };
}

describe.concurrent('replies fit /openapi.json', () => {
  test('for an item that is decided on, and for a list with a bad entry', async () => {
    const crm = reprise.target();
    const { id } = await described('POST /v1/failures', '', crm.failure(HUNG_UP));
    await described('POST /v1/failures', '', [crm.failure(UNAVAILABLE), { error: 'no source' }]);
    expect((await settled(id)).proposal.kind).toBe('retry');
    await described('POST /v1/failures/{id}/notes', id, { text: 'Asked the vendor' });
    await described('POST /v1/failures/{id}/assignee', id, { assignee: 'billing' });
    await described('POST /v1/failures/{id}/decision', id, { decision: 'approve', note: 'Checked' });
    await reprise.until(id, 'recovered');
    expect((await settled(id)).attempts).toHaveLength(1);
  });

  test('for an incident whose repair is approved', async () => {
    const tooLong = invalid('company', 'is too long (maximum is 7 characters)');
    const id = await reprise.target().fail(tooLong, { company: 'Example Ltd' });
    const { incidentId, proposal } = await settled(id);
    expect(proposal.steps).toHaveLength(1);
    await described('POST /v1/batches', '', { decision: 'approve', filter: { incident: incidentId }, dryRun: true });
    const { batchId } = await described('POST /v1/incidents/{id}/decision', incidentId, { decision: 'approve' });
    await reprise.until(id, 'recovered');
    await described('GET /v1/batches/{id}', batchId);
    await described('GET /v1/repairs');
    expect((await settled(id)).incident).toMatchObject({ batches: [{}], repairs: [{}] });
  });

  test('for a saga, a report from n8n and a container fault', async () => {
    const report = readFileSync('test/fixtures/n8n/error-trigger/http-403.json');
    const { faults } = await described(`POST /v1/signals?workload=${fleet.deployment({}).name}`, '', OUT_OF_MEMORY);
    const ids = [await orderSaga(reprise).failAt('ship', DECLINED), await reprise.post(report), faults[0].id];
    expect(await Promise.all(ids.map(settled))).toMatchObject([{ saga: {} }, { n8n: {} }, { fault: {} }]);
  });

  test('for figures, health and a refusal', async () => {
    await reprise.settled(await reprise.target().fail(UNAVAILABLE));
    for (const path of ['/v1/stats', '/healthz', '/readyz']) await described(`GET ${path}`);
    const { body } = await reprise.request('GET', '/v1/failures?status=lost');
    expect(ajv.validate(document.components.schemas.Problem, body)).toBe(true);
  });
});
