import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect, it } from 'vitest';
import { classifyRecord } from '../../src/clients/cli/classify-record.js';
import { starterTargets } from '../../src/config/openapi/starter.js';
import { parseConfig } from '../../src/features/config.js';

const SHOP = join(import.meta.dirname, '../fixtures/openapi/shop.yaml');
const folder = mkdtempSync(join(tmpdir(), 'reprise-openapi-'));
afterAll(() => rmSync(folder, { recursive: true }));

const configOf = (targets, variables = {}) =>
  parseConfig(JSON.stringify({ targets }), join(folder, 'reprise.yaml'), variables);
const targetOf = (operation, more = {}, file = SHOP) =>
  configOf({ shop: { openapi: { file, operation }, ...more } }).targets.get('shop');

function documentOf(content) {
  writeFileSync(join(folder, 'api.json'), JSON.stringify(content));
  return 'api.json';
}
const withBody = (schema) =>
  documentOf({
    openapi: '3.1.0',
    paths: { '/a': { post: { requestBody: { content: { 'application/json': { schema } } } } } },
  });

it('takes the address, method and purpose from an operation, and never that a repeat is safe', () => {
  expect(targetOf('createOrder')).toMatchObject({
    url: 'https://eu.example.com/v1/orders',
    method: 'POST',
    purpose: 'Places an order',
    idempotency: 'none',
  });
  expect(targetOf('post /orders/{id}/notes')).toMatchObject({
    url: 'https://eu.example.com/v1/orders/{{payload.id}}/notes',
    encoding: 'form',
  });
  expect(targetOf('createOrder', { url: 'https://test.example.com/o' })?.url).toBe('https://test.example.com/o');
});

it('repairs by the schema of the operation, through references and files', () => {
  const config = configOf({ shop: { openapi: { file: SHOP, operation: 'createOrder' } } });
  const error = { message: 'Bad Request', status: 400, body: { status: ['"Paid" is not a valid choice.'] } };
  const payload = { status: 'Paid', due: '2026/12/01', example: '1', lines: [{ qty: '2' }] };
  const line = classifyRecord(JSON.stringify({ error, payload }), config, { target: 'shop' }, 0);
  expect(line.repairedPayload).toEqual({ status: 'paid', due: '2026-12-01', example: 1, lines: [{ qty: 2 }] });
});

it('reads Swagger 2', () => {
  const parameters = [{ in: 'body', name: 'pet', schema: { $ref: '#/definitions/Pet' } }];
  const file = documentOf({
    swagger: '2.0',
    host: 'pets.example.com',
    basePath: '/v2',
    paths: { '/pets': { put: { operationId: 'putPet', parameters } } },
    definitions: { Pet: { type: 'object' } },
  });
  expect(targetOf('putPet', {}, file)).toMatchObject({
    url: 'https://pets.example.com/v2/pets',
    method: 'PUT',
    schema: { type: 'object' },
  });
});

it('says what is wrong with a document, and where it is named', () => {
  const url = { url: 'https://example.com' };
  expect(() => targetOf('makeOrder')).toThrow(/reprise.yaml:1: targets.shop.openapi: .*It has listOrders, createOrder/);
  expect(() => targetOf('uploadPhoto')).toThrow('takes image/png');
  expect(() => targetOf('x', {}, 'none.yaml')).toThrow('cannot read');
  expect(() => targetOf('x', {}, documentOf([]))).toThrow('is not an OpenAPI document');
  expect(() => targetOf('POST /a', {}, withBody({}))).toThrow('needs a url');
  expect(() => targetOf('POST /a', url, withBody({ $ref: '#/gone' }))).toThrow('does not exist');
  expect(() => targetOf('POST /a', url, withBody({ $ref: 'https://example.com/a' }))).toThrow('fetches nothing');
  expect(() => configOf({ shop: { openapi: SHOP } })).toThrow('must be { file, operation }');
});

it('writes targets that load, with their credentials and declared idempotency keys', () => {
  const { targets, skipped } = starterTargets(SHOP, [], folder);
  expect(skipped).toEqual([expect.stringContaining('uploadPhoto')]);
  const config = configOf(targets, { SHOP_TOKEN: 'first-secret', SHOP_X_KEY: 'second-secret' });
  expect(Object.fromEntries(config.targets)).toMatchObject({
    'create-order': { headers: { Authorization: 'Bearer first-secret' }, idempotency: 'key', schema: {} },
    'post-orders-id-notes': { headers: { 'X-Key': 'second-secret' }, idempotency: 'none' },
  });
  expect(Object.keys(starterTargets(SHOP, ['listOrders'], folder).targets)).toEqual(['list-orders']);
});
