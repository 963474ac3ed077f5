import { spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, describe, expect, it } from 'vitest';
import { classifyRecord } from '../../../src/clients/cli/classify-record.js';
import { loadConfig } from '../../../src/features/config.js';
import { BIN } from '../../support/command.js';
import { scratchFolder } from '../../support/scratch.js';

const folder = scratchFolder(afterAll);
const configPath = join(folder, 'reprise.yaml');
writeFileSync(
  configPath,
  `
sources:
  payments: { severity: critical }
targets:
  charge: { url: "http://a.test" }
  ship: { url: "http://a.test", protect: [email] }
sagas:
  order: { steps: [{ name: charge, target: charge }, { name: ship, target: ship }] }
rules:
  - { name: closed, contains: books are closed, category: conflict, action: retry }
`,
);

const THROTTLED = { error: { message: 'Slow down', status: 429, headers: { 'Retry-After': '2' } } };
const BROKEN = { error: 'socket hang up' };
const ANSWERS = [
  { category: 'rate_limit', action: 'retry', retryAfterMs: 2000, repairedPayload: null, settled: true },
  { category: 'network', action: 'retry', retryAfterMs: null, repairedPayload: null, settled: true },
];

describe('a record', () => {
  const config = loadConfig({ path: configPath, required: true });
  const answer = (record, options = {}) => classifyRecord(JSON.stringify(record), config, options, 0);

  it('is repaired where that needs no approval', () => {
    const error = { message: 'email is invalid', status: 422 };
    expect(answer({ error, payload: { email: ' dana@example.com' } }).repairedPayload).toEqual({
      email: 'dana@example.com',
    });
    expect(answer({ error, payload: { email: 'dana' } }).repairedPayload).toBeNull();
  });

  it("is held to the protections of its saga's failed step", () => {
    const record = { error: { message: 'email is invalid', status: 422 }, payload: { email: ' dana@example.com' } };
    const after = (...completed) => answer({ ...record, saga: { name: 'order', completed } }).repairedPayload;
    expect([after(), after({ step: 'charge' })]).toEqual([{ email: 'dana@example.com' }, null]);
  });

  it("is explained with the operator's rule, the source's severity and a title free of the payload", () => {
    const record = { source: 'payments', error: 'The books are closed for Acme Ltd', payload: { firm: 'Acme Ltd' } };
    expect(answer(record, { explain: true })).toMatchObject({
      action: 'retry',
      rule: 'config:closed',
      severity: 'critical',
      signature: 'The books are closed for <value>',
    });
  });
});

describe('reprise classify', () => {
  function run(input, args = ['-']) {
    const { status, stdout, stderr } = spawnSync(process.execPath, [BIN, 'classify', ...args], {
      input,
      encoding: 'utf8',
      env: { ...process.env, REPRISE_CONFIG: configPath },
    });
    return {
      status,
      stderr,
      lines: stdout
        .split('\n')
        .filter(Boolean)
        .map((line) => JSON.parse(line)),
    };
  }

  it('reads JSON Lines as Windows saves them', () => {
    const text = `\uFEFF${JSON.stringify(THROTTLED)}\r\n\r\n${JSON.stringify(BROKEN)}\r\n`;
    expect(run(Buffer.from(text, 'utf16le'))).toEqual({ status: 0, stderr: '', lines: ANSWERS });
  });

  it('reads a JSON array', () => {
    expect(run(JSON.stringify([THROTTLED, BROKEN], null, 2)).lines).toEqual(ANSWERS);
  });

  it('keeps the place of a bad line, names it and fails', () => {
    const { status, stderr, lines } = run(`${JSON.stringify(THROTTLED)}\n{"error":\n${JSON.stringify(BROKEN)}`);
    expect(lines).toEqual([ANSWERS[0], { error: expect.any(String) }, ANSWERS[1]]);
    expect(stderr).toContain('standard input, line 2');
    expect(status).toBe(1);
  });

  it('calls an unknown target wrong use', () => {
    expect(run('', ['-', '--target', 'nope'])).toMatchObject({ status: 2, stderr: expect.stringContaining('"nope"') });
  });
});
