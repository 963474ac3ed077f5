import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { settingsFor } from '../../src/config/settings.js';
import { parseConfig } from '../../src/features/config.js';

const read = (text: string, variables = {}) => parseConfig(text, 'reprise.yaml', variables);

test("an empty file has the contract's defaults, and a source overrides only what it names", () => {
  const retry = { maxAttempts: 8, baseDelay: 1000, maxDelay: 1_800_000 };
  expect(settingsFor(read(''), 'any')).toMatchObject({ mode: 'auto', retry, approvalTimeoutMs: 86_400_000 });
  const config = read('retry: { baseDelay: 2s }\nsources: { pay: { mode: approve, retry: { maxAttempts: 2 } } }');
  expect(settingsFor(config, 'pay')).toMatchObject({
    mode: 'approve',
    retry: { ...retry, maxAttempts: 2, baseDelay: 2000 },
  });
});

test.each([
  ['POST', '/', 'none'],
  ['patch', '/contacts/7', 'none'],
  ['PUT', '/contacts/{{payload.id}}', 'safe'],
  ['PUT', '/contacts/7?notify=no', 'safe'],
  ['PUT', '/api/2.0/Invoices', 'none'],
  ['PUT', '/accounts/{{payload.account}}/payments', 'none'],
  ['PUT', '/payments?ref={{payload.a/b}}', 'none'],
  ['DELETE', '/carts', 'safe'],
])('a %s to %s has the idempotency %s unless told', (method, path, idempotency) => {
  expect(read(`targets: { a: { url: "http://a.test${path}", method: ${method} } }`).targets.get('a')).toMatchObject({
    idempotency,
    timeout: 30_000,
    concurrency: 8,
  });
});

test('variables are filled in, and secret ones are remembered for masking', () => {
  const config = read('targets: { a: { url: "${URL:-http://a.test}", headers: { X-Key: "${CRM_TOKEN}" } } }', {
    CRM_TOKEN: 'a-long-secret',
  });
  expect(config.targets.get('a')?.url).toBe('http://a.test');
  expect(config.secrets).toContain('a-long-secret');
});

test('a variable may stand for a number or a switch', () => {
  const text = 'claude: { dailyBudget: "${USD}" }\ntargets: { a: { url: "http://a.test", ordered: "${ON:-true}" } }';
  const config = read(text, { USD: '2.5' });
  expect([config.claude.dailyBudget, config.targets.get('a')?.ordered]).toEqual([2.5, true]);
});

test("a header's value and a rule's code keep their spelling", () => {
  const { targets, rules } = read(`
targets:
  a:
    url: http://a.test
    headers: &shared { Api-Version: 2.0, Account: 12345678901234567890 }
    body: { headers: { size: 2.0 } }
  b: { url: "http://b.test", headers: *shared }
rules:
  - { name: lost, code: [08006], status: 500, category: network }`);
  for (const { headers } of targets.values())
    expect(headers).toEqual({ 'Api-Version': '2.0', Account: '12345678901234567890' });
  expect(targets.get('a')?.body).toEqual({ headers: { size: 2 } });
  expect(rules).toMatchObject([{ code: ['08006'], status: [500] }]);
});

test.each([
  ['targets:\n  a:\n    url: http://a.test\n    body: { id: 9007199254740993 }', /:4: targets.a.body.id: .*quotes/],
  ['\nmode: fast', /:2: mode/],
  ['retry:\n  baseDelay: 5', /:2: retry.baseDelay: must be a duration/],
  ['targets:\n  a:\n    url: http://a.test\n    timout: 1s', /:4: targets.a.timout: is not a setting/],
  ['targets:\n  a:\n    url: ${NOWHERE}', /:3: .*NOWHERE is not set/],
  ['targets:\n  a:\n    url: http://{{payload.host}}/x', /:3: targets.a.url/],
  ['targets:\n  a: { url: "http://a.test", fallback: a }', /:2: .*leads back to itself/],
  ['targets:\n  a: { url: "http://a.test", schema: gone.json }', /:2: .*cannot read gone.json/],
  ['sources:\n  s: { target: b }', /:2: .*no target named "b"/],
  ['claude:\n  fallback: { model: m, baseUrl: "http://a.test" }', /:2: .*apiKey/],
  ['a: [', /reprise.yaml:1: /],
])('%j is refused with its line', (text, message) => {
  expect(() => read(text)).toThrow(message);
});

test("the policy's version changes with the policy, and not with a secret", () => {
  const version = (mode: string, token: string) =>
    read(`mode: ${mode}\ntargets: { a: { url: "http://a.test", headers: { X: ${token} } } }`).policyVersion;
  expect(version('auto', 'one')).toBe(version('auto', 'two'));
  expect(version('auto', 'one')).not.toBe(version('approve', 'one'));
});

test('the starter config is valid with its examples switched on', () => {
  const text = readFileSync('examples/reprise.yaml', 'utf8')
    .replace(/^ {2}# /gm, '  ')
    .replace(/^ +schema:.*\n/m, '');
  expect([...read(text, { CRM_TOKEN: 'token' }).targets.keys()]).toEqual(['crm']);
});
