import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { effectOf } from '../../../../src/features/n8n/rules/effects.js';
import { executionSchema } from '../../../../src/features/n8n/rules/execution.js';
import { readFailedRun } from '../../../../src/features/n8n/rules/failed-run.js';
import { mapRepair } from '../../../../src/features/n8n/rules/map-repair.js';
import { beyondFailedNode, repeatsOnRerun } from '../../../../src/features/n8n/rules/repeats.js';
import { replayRequest, webhookCallOf } from '../../../../src/features/n8n/rules/webhook-call.js';
import { node } from './build.js';

const N8N = 'https://n8n.example.com/base';
const recorded = (name: string) =>
  executionSchema.parse(
    JSON.parse(readFileSync(new URL(`../../../fixtures/n8n/api/execution-get-${name}.json`, import.meta.url), 'utf8')),
  );

describe('a recorded execution', () => {
  it('gives the failed item, and what a retry and a replay would repeat', () => {
    const execution = recorded('include-data');
    expect(readFailedRun(execution, [], N8N)).toMatchObject({
      item: { id: 3, email: 'user3@example.test' },
      report: { source: 'Sync contacts', error: { status: 422 }, n8n: { executionId: '109', node: 'Call API' } },
      repeats: [{ node: 'Call API', why: 'other_items', items: [0, 1, 2, 3, 4] }],
    });
    expect(repeatsOnRerun(execution, []).map(({ node }) => node)).toEqual(['Before', 'Call API']);
  });

  it('would repeat, on a replay, an earlier node that failed and was passed over', () => {
    const execution = recorded('include-data');
    execution.data.resultData.runData.Before[0].error = { message: 'timeout of 10000ms exceeded' };
    expect(repeatsOnRerun(execution, [])[0]).toEqual({ node: 'Before', why: 'outcome_unknown' });
  });

  it('would repeat more than its failed node only after a crash', () => {
    const beyond = (status: string) =>
      beyondFailedNode(readFailedRun({ ...recorded('include-data'), status }, [], N8N).repeats).map(({ node }) => node);
    expect([beyond('error'), beyond('crashed')]).toEqual([[], ['Before', 'Call API', 'After']]);
  });

  it('is neither safe nor possible to retry without its data', () => {
    const run = readFailedRun({ ...recorded('include-data'), data: undefined }, [], N8N);
    expect(run).toMatchObject({
      items: [],
      repeats: [{ why: 'outcome_unknown' }],
      cannotRetry: expect.stringContaining('no data'),
    });
  });

  it('is replayed at the configured address, where a path parameter cannot climb', () => {
    const call = webhookCallOf(recorded('webhook-path-params'));
    const request = replayRequest(call, { x: 2 }, N8N, 'm1');
    expect(request).toMatchObject({
      method: 'PUT',
      url: `${N8N}/webhook/${call.node.webhookId}/orders/77?a=1`,
      body: '{"x":2}',
    });
    expect(request.headers).toMatchObject({ 'x-crm-key': 'FAKE_CRED_HEADER_SECRET', 'x-reprise-replay': 'm1' });
    expect(request.headers).not.toHaveProperty('host');
    expect(replayRequest({ ...call, item: { ...call.item, params: { orderId: '..' } } }, {}, N8N, 'm1')).toMatch(
      /cannot be rebuilt/,
    );
  });
});

it.each([
  ['the whole item', { list: [{ a: 1 }, { a: 2 }] }, { a: 2 }, { b: 2 }, { list: [{ a: 1 }, { b: 2 }] }],
  [
    'a field that was picked out',
    { user: { a: ' x' }, b: 1 },
    { a: ' x', c: 3 },
    { a: 'x', c: 3 },
    { user: { a: 'x' }, b: 1 },
  ],
  ['no item that is there twice', { list: [{ a: 2 }, { a: 2 }] }, { a: 2 }, { a: 3 }, undefined],
  ['no value that the workflow made', { a: 'X' }, { a: 'x' }, { a: 'y' }, undefined],
  ['no new field of a reshaped item', { a: 1 }, { a: 1, c: 3 }, { a: 1, c: 3, d: 4 }, undefined],
])('carries back to the body %s', (_name, body, before, after, mapped) => {
  expect(mapRepair(body, before, after)).toEqual(mapped);
});

it.each([
  ['googleSheets', { operation: 'append' }, 'once'],
  ['googleSheets', { operation: 'appendOrUpdate' }, 'repeatable'],
  ['slack', {}, 'once'],
  ['hubspot', {}, 'unknown'],
  ['httpRequest', { method: '={{ $json.method }}' }, 'unknown'],
  ['postgres', { operation: 'executeQuery', query: 'SELECT count(*) FROM t' }, 'repeatable'],
  ['postgres', { operation: 'executeQuery', query: 'SELECT charge(1)' }, 'unknown'],
  ['postgres', { operation: 'executeQuery', query: 'SELECT charge (1)' }, 'unknown'],
  ['postgres', { operation: 'executeQuery', query: 'UPDATE t SET n = n + 1' }, 'unknown'],
  ['n8n-nodes-acme.set', {}, 'unknown'],
])('takes %s with %j as %s', (kind, parameters, effect) => {
  expect(effectOf(node('Node', kind, parameters))).toBe(effect);
});
