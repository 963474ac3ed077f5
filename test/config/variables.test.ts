import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, expect, test, vi } from 'vitest';
import { readEnvFile, variables } from '../../src/config/variables.js';
import { loadConfigOffline } from '../../src/features/config.js';
import { scratchFolder } from '../support/scratch.js';

afterEach(() => void vi.unstubAllEnvs());

function configIn(files: Record<string, string | Buffer>) {
  const folder = scratchFolder();
  for (const [name, content] of Object.entries(files)) writeFileSync(join(folder, name), content);
  vi.stubEnv('REPRISE_DATA_DIR', join(folder, 'data'));
  return join(folder, 'reprise.yaml');
}

const ENV = '# keys\r\nCRM_KEY="a b#c"\r\nexport SHOP_KEY=é=1\r\n';

test.each([ENV, `\ufeff${ENV}`, ENV.replaceAll('\n', ''), Buffer.from(`\ufeff${ENV}`, 'utf16le')])(
  'reads a .env however it was saved',
  (text) => {
    expect(readEnvFile(configIn({ 'reprise.yaml': '', '.env': text }))).toEqual({ CRM_KEY: 'a b#c', SHOP_KEY: 'é=1' });
  },
);

test('a stray line of a .env spoils no other, and a # ends a value only after a space', () => {
  const text = '  \nA=p#w # old\nstray\n  # B=1\nC = \'x\ny\' # two lines\nD="a\\"b\\n"\nE= # none\n';
  const read = readEnvFile(configIn({ 'reprise.yaml': '', '.env': text }));
  expect(read).toEqual({ A: 'p#w', C: 'x\ny', D: 'a"b\n', E: '' });
});

test('the environment wins over .env, unless it is empty there', () => {
  vi.stubEnv('CRM_KEY', 'given').stubEnv('SHOP_KEY', '');
  expect(variables({ CRM_KEY: 'file', SHOP_KEY: 'file' })).toMatchObject({ CRM_KEY: 'given', SHOP_KEY: 'file' });
});

test('a .env is not read with no config, and does not replace an embedded ledger', () => {
  const env = { '.env': 'DATABASE_URL=postgres://app\n' };
  expect(readEnvFile(configIn(env))).toEqual({});
  const config = configIn({ ...env, 'reprise.yaml': '' });
  expect(readEnvFile(config)).toEqual({ DATABASE_URL: 'postgres://app' });
  mkdirSync(join(config, '../data/postgres'), { recursive: true });
  expect(readEnvFile(config)).toEqual({});
});

test('a command that calls nothing needs no secret, but does need what its answers rest on', () => {
  const offline = (crm: object) => {
    const settings = {
      targets: { crm: { url: '${NO_URL}/x', headers: { authorization: '${NO_KEY}' }, protect: ['amount'], ...crm } },
      sources: { shop: { target: 'crm', alerts: { routes: { to: 'pager' } } } },
      tokens: { bot: { role: 'viewer', token: '${NO_TOKEN}' } },
      alerts: { channels: { pager: { type: 'pagerduty', routingKey: '${NO_ROUTING_KEY}' } } },
    };
    return loadConfigOffline({ path: configIn({ 'reprise.yaml': JSON.stringify(settings) }), required: true });
  };
  expect(offline({}).targets.get('crm')?.protect).toEqual(['amount']);
  expect(() => offline({ region: '${NO_REGION}' })).toThrow('NO_REGION is not set');
});
