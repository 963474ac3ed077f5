import { readdirSync, readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import type { Report } from '../../../../src/domain/failure.js';
import { parseJson, stringifyJson } from '../../../../src/domain/json/text.js';
import { MASK, maskJson } from '../../../../src/domain/mask/mask.js';
import { readReport } from '../../../support/reports.js';

const FIXTURES = new URL('../../../fixtures/n8n/', import.meta.url);
const fixture = (name: string): string => readFileSync(new URL(`${name}.json`, FIXTURES), 'utf8');
const namesIn = (folder: string): string[] => readdirSync(new URL(folder, FIXTURES)).map((file) => file.slice(0, -5));
const trigger = (name: string): Report => readReport(fixture(`error-trigger/${name}`), {});
const output = (name: string): Report => readReport(fixture(`error-output/${name}`), { source: 'crm-sync' });

const contact = (id: number): object => ({
  id,
  email: `user${id}@example.test`,
  amount: '12.50',
  password: 'FAKE_ITEM_PASSWORD',
});

interface Expected {
  says: string;
  status?: number;
  code?: string;
  body?: unknown;
  /** Absent means contact 1, and null that the item is not there. */
  item?: object | null;
  headers?: object;
}

const EXPIRED = { error: 'invalid_token', error_description: 'The access token expired' };
const BAD_EMAIL = { message: 'Validation failed', errors: [{ field: 'email', message: 'invalid email' }] };
const BROKE = {
  says: 'process your request',
  status: 500,
  body: { error: 'internal_error', message: 'Something broke' },
};
const REFUSED = { says: 'connect ECONNREFUSED', code: 'ECONNREFUSED' };
const INVALID = {
  says: 'The given data was invalid.',
  status: 422,
  body: {
    message: 'The given data was invalid.',
    errors: { amount: ['amount must be a number'], phone: ['phone is required'] },
  },
};
const replied = (status: number, message: string, more: object = {}): Expected => ({
  says: message,
  status,
  body: { message, ...more },
});

const IN_BOTH: Record<string, Expected> = {
  econnrefused: REFUSED,
  'econnrefused-node-v4.2': REFUSED,
  'econnrefused-query-credential': REFUSED,
  econnreset: { says: 'read ECONNRESET', code: 'ECONNRESET' },
  'socket-hang-up': { says: 'socket hang up', code: 'ECONNRESET' },
  timeout: { says: 'timeout of 500ms exceeded', code: 'ECONNABORTED' },
  'http-400': replied(400, 'Validation failed', {
    errors: [{ field: 'email', code: 'invalid_format', message: 'email must be a valid email address' }],
  }),
  'http-401': { says: 'token', status: 401, body: EXPIRED },
  'http-401-query-credential': { says: 'token', status: 401, body: EXPIRED },
  'http-403': replied(403, 'Missing scope contacts:write'),
  'http-404': replied(404, 'Contact not found'),
  'http-409': replied(409, 'Contact already exists', { existingId: 'c_42' }),
  'http-422': INVALID,
  'http-422-node-v4.2': INVALID,
  'http-502-html': { says: 'Bad', status: 502, body: expect.stringMatching(/^<html>.*nginx/) },
  'http-503': replied(503, 'Down for maintenance'),
  'item-3-of-5': { says: 'Validation failed', status: 422, body: BAD_EMAIL, item: contact(3) },
};
const THROTTLED = ['http-429', 'http-429-format-json', 'http-429-full-response', 'http-429-node-v4.2'];
const each = (names: string[], expected: Expected): Record<string, Expected> =>
  Object.fromEntries(names.map((name) => [name, expected]));

const TRIGGER: Record<string, Expected> = {
  ...IN_BOTH,
  ...each(THROTTLED, { says: 'Rate limit exceeded', status: 429 }),
  ...each(['http-500', 'sub-workflow', 'sub-workflow-both-1', 'sub-workflow-both-2'], BROKE),
  'items-2-and-4-of-5': { ...replied(422, 'failed 2'), item: contact(2) },
  'failed-retry': { says: 'Validation', status: 422, body: BAD_EMAIL, item: { id: 3, email: 'user3@example.test' } },
  'code-throw': { says: 'no billing address', code: 'WrappedExecutionError', item: null },
  'code-typeerror': { says: 'TypeError', code: 'WrappedExecutionError', item: null },
  crashed: { says: 'WorkflowCrashedError', code: 'WorkflowCrashedError', item: null },
  'crashed-reported-again': { says: 'out-of-memory', code: 'WorkflowCrashedError', item: null },
  'credential-not-set': { says: 'Credentials not found', item: null },
  'missing-credential': { says: 'does not exist for type', item: null },
  'expression-error': { says: "node doesn't exist", code: 'ExpressionError', item: null },
  'invalid-json': { says: 'Invalid JSON in response body', item: null },
  'invalid-json-format-json': { says: 'Response body is not valid JSON', item: null },
  'invalid-json-request-body': { says: '"JSON Body" field', item: null },
  'stop-and-error': { says: 'Order total is negative', item: null },
  'stop-and-error-object': {
    says: 'Order total is negative',
    code: 'NEGATIVE_TOTAL',
    body: { code: 'NEGATIVE_TOTAL', message: 'Order total is negative', orderId: 42 },
    item: null,
  },
  'trigger-activation': { says: 'ECONNREFUSED', code: 'WorkflowActivationError', item: null },
  'trigger-poll': { says: 'NodeOperationError', item: null },
};

const LIMITED = {
  says: 'Rate limit exceeded',
  status: 429,
  body: { error: { code: 'rate_limited', message: 'Rate limit exceeded' } },
  headers: { 'retry-after': '17', 'x-ratelimit-remaining': '0', 'set-cookie': MASK },
};
const OUTPUT: Record<string, Expected> = {
  ...IN_BOTH,
  ...each(THROTTLED, LIMITED),
  'http-429-with-envelope': { ...LIMITED, item: { id: 1 } },
  'http-500': { ...BROKE, says: 'Something broke' },
  'items-2-and-4-of-5-1': { ...replied(422, 'failed 2'), item: contact(2) },
  'items-2-and-4-of-5-2': { ...replied(503, 'failed 4'), item: contact(4) },
  'code-throw': { says: 'no billing address', item: null },
  'code-typeerror': { says: 'Cannot read properties' },
  'credential-not-set': { says: 'Credentials not found' },
  'missing-credential': { says: 'does not exist for type' },
  'expression-error': { says: "node doesn't exist" },
  'invalid-json': { says: 'Invalid JSON in response body' },
  'invalid-json-format-json': { says: 'Response body is not valid JSON' },
  'invalid-json-request-body': { says: '"JSON Body" field' },
  'sub-workflow': { says: 'not able to process' },
};
const WITHOUT_ERROR = ['stop-and-error', 'stop-and-error-object'];

function check({ payload, ...report }: Report, { says, status, code, body, item = contact(1) }: Expected): void {
  const { message, headers: _, ...facts } = report.error;
  expect(message).toContain(says);
  expect(facts).toEqual({ status, code, body });
  expect(JSON.parse(payload ?? 'null')).toEqual(item);
  expect(report.payloadDoubt !== undefined).toBe(item === null);
  expect(stringifyJson([report, maskJson(parseJson(payload ?? 'null'))])).not.toMatch(/FAKE_|x-custom-token|jsonBody/i);
}

it('has an expectation for every captured payload', () => {
  expect(Object.keys(TRIGGER).sort()).toEqual(namesIn('error-trigger').sort());
  expect([...Object.keys(OUTPUT), ...WITHOUT_ERROR].sort()).toEqual(namesIn('error-output').sort());
});

describe('an Error Trigger report', () => {
  it.each(Object.entries(TRIGGER))('%s', (name, expected) => {
    const report = trigger(name);
    check(report, expected);
    expect(report.error.headers).toBeUndefined();
    expect(report.source).toBe(JSON.parse(fixture(`error-trigger/${name}`)).workflow.name);
  });

  it('says where it came from', () => {
    expect(trigger('failed-retry').n8n).toStrictEqual({
      report: 'execution',
      workflowId: 'n1IZ52T5Rq59DOet',
      workflowName: 'Sync contacts',
      executionId: '111',
      executionUrl: 'http://127.0.0.1:15678/workflow/n1IZ52T5Rq59DOet/executions/111',
      node: 'Call API',
      mode: 'retry',
      retryOf: '109',
      itemIndex: 2,
    });
    expect(trigger('sub-workflow-both-1').n8n).toMatchObject({ executionId: '79', parentExecutionId: '78' });
    expect(trigger('sub-workflow-both-2').n8n).toMatchObject({ node: 'Run sub-workflow', childExecutionId: '79' });
    expect(trigger('trigger-poll').n8n).toMatchObject({ report: 'trigger', node: 'RSS Feed Trigger' });
  });

  it('is routed by the query, and is not taken for a bare item', () => {
    const report = readReport(fixture('error-trigger/http-429'), { source: 's', target: 't' });
    expect(report).toMatchObject({ source: 's', target: 't', n8n: { report: 'execution' } });
  });

  it.each([
    [{ 'api_**hidden**': 1 }, '**hidden**'],
    ['a=1&b=2', 'not a JSON object'],
    [{ type: 'Buffer', data: [1] }, 'not a JSON object'],
    [{}, 'does not hold the item'],
  ])('doubts the request body %j', (body, doubt) => {
    const report = JSON.parse(fixture('error-trigger/http-500'));
    report.execution.error.context.request.body = body;
    expect(readReport(JSON.stringify(report), {}).payloadDoubt).toContain(doubt);
  });

  it("masks a reply's echo of anything secret in the request or the node", () => {
    const report = JSON.parse(fixture('error-trigger/http-401-query-credential'));
    report.execution.error.description = [...new Set(JSON.stringify(report).match(/FAKE_\w+/g))].join(' and ');
    expect(readReport(JSON.stringify(report), {}).error.message).not.toContain('FAKE_');
  });
});

describe('an error output', () => {
  it.each(Object.entries(OUTPUT))('%s', (name, expected) => {
    const report = output(name);
    check(report, expected);
    if (expected.status) expect(report.error.headers).toMatchObject({ connection: 'close', ...expected.headers });
  });

  it.each(WITHOUT_ERROR)('%s is refused, since it holds no error', (name) => {
    expect(() => output(name)).toThrow('error is required');
  });

  it('asks for ?source= when it is bare', () => {
    expect(() => readReport(fixture('error-output/http-429'), {})).toThrow('?source=');
  });

  it("takes its source and origin from an envelope's members", () => {
    expect(readReport(fixture('error-output/http-429-with-envelope'), {})).toMatchObject({
      source: 'envelope',
      n8n: { report: 'item', executionId: '178', workflowId: '6s8fMVQMlh8ogcE4', node: 'Call API', itemIndex: 0 },
    });
  });
});
