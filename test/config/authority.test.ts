import { describe, expect, test } from 'vitest';
import { settingsFor } from '../../src/config/settings.js';
import { parseConfig } from '../../src/features/config.js';

const read = (config: object, variables = {}) => parseConfig(JSON.stringify(config), 'reprise.yaml', variables);
const targets = { a: { url: 'http://a.test' }, b: { url: 'http://b.test' } };
const token = '0123456789abcdef';

test.each([
  [{ x: { role: 'viewer', token, sources: ['blog'] } }, /tokens.x.sources: limits only intake tokens/],
  [{ x: { role: 'operator', token, targets: ['a'] } }, /tokens.x.targets: limits only intake tokens/],
  [{ x: { role: 'intake', token, targets: ['c'] } }, /no target named "c"/],
  [{ x: { role: 'intake', token, sources: [] } }, /must name a source/],
  [{ x: { role: 'intake', token, sources: null } }, /must be a name/],
  [{ x: { role: 'intake', token }, y: { role: 'intake', token, targets: 'a' } }, /tokens.y.token: is also that of "x"/],
])('a scope that could not hold is refused: %j', (tokens, message) => {
  expect(() => read({ targets, tokens })).toThrow(message);
});

describe('sources', () => {
  test.each([
    ['Straße', 'STRASSE'],
    ['caf\u00e9', 'CAFE\u0301'],
    ['izin', 'İZİN'],
  ])('%s is found as %s', (listed, posted) => {
    expect(settingsFor(read({ sources: { [listed]: { mode: 'shadow' } } }), posted).mode).toBe('shadow');
  });

  test('two spellings keep their targets and share the stricter mode', () => {
    const config = read({
      targets,
      mode: 'approve',
      sources: { pay: { target: 'a', mode: 'auto' }, Pay: { target: 'b' } },
    });
    const found = ['pay', 'Pay', 'PAY'].map((name) => [
      config.sources.get(name)?.target,
      settingsFor(config, name).mode,
    ]);
    expect(found).toEqual([
      ['a', 'approve'],
      ['b', 'approve'],
      [undefined, 'approve'],
    ]);
  });
});

describe('secrets', () => {
  const secretsOf = (target: object, variables: object) =>
    read({ targets: { a: { url: 'http://a.test', ...target } } }, variables).secrets;

  test.each([
    [{ url: 'http://a.test/${CRM_KEY}/contacts' }, { CRM_KEY: 'sesameopen' }, 'sesameopen'],
    [{ url: 'http://a.test/?t=${HOOK}' }, { HOOK: 'q7Lm20xZ' }, 'q7Lm20xZ'],
    [{ body: { login: ['${ERP}'] } }, { ERP: 'three plain words' }, 'three plain words'],
    [{ url: '${HOOK_URL}' }, { HOOK_URL: 'https://a.test/hooks/b81kd0zq4/' }, 'b81kd0zq4'],
    [{ verify: { url: 'http://a.test/${CHECK}' } }, { CHECK: 'b81kd0zq4' }, 'b81kd0zq4'],
    [{ headers: { Authorization: 'Bearer written-in-place' } }, {}, 'written-in-place'],
  ])('%j holds one', (target, variables, secret) => {
    expect(secretsOf(target, variables)).toContain(secret);
  });

  test('an address, a word, a version or a region is none', () => {
    const variables = { BASE: 'http://10.0.0.7:8080/services', KIND: 'contacts', V: '2024-06-20', REGION: 'eu-west-1' };
    expect(secretsOf({ url: '${BASE}/${V}/${REGION}/${KIND}' }, variables)).toEqual([]);
  });
});
