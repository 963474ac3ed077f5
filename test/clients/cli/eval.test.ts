import { execFile } from 'node:child_process';
import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { readCases } from '../../../src/clients/cli/eval/cases.js';
import { consultant } from '../../../src/clients/cli/eval/consult.js';
import { predict } from '../../../src/clients/cli/eval/predict.js';
import { score } from '../../../src/clients/cli/eval/score.js';
import { loadConfig } from '../../../src/features/config.js';
import { BIN } from '../../support/command.js';
import { startFakeClaude } from '../../support/fake-claude.js';
import { scratchFolder } from '../../support/scratch.js';

const THROTTLED = { error: { message: 'Too many requests', status: 429 }, category: 'rate_limit', action: 'retry' };
const OBSCURE = {
  id: 'odd',
  error: 'The frobnicator is sulking',
  category: 'server_error',
  action: 'retry',
  why: 'Moods pass',
};
const CONFIDENT = { category: 'server_error', action: 'retry', confidence: 0.9 } as const;

const lines = (...cases: unknown[]) => cases.map((given) => JSON.stringify(given)).join('\n');

async function configFile(yaml = '') {
  const folder = scratchFolder();
  await writeFile(join(folder, 'reprise.yaml'), yaml);
  return join(folder, 'reprise.yaml');
}
const configOf = async (yaml = '') => loadConfig({ path: await configFile(yaml), required: true });

async function fakeClaude() {
  const claude = await startFakeClaude();
  onTestFinished(claude.close);
  return claude;
}

async function reprise(args: string[], input: string, variables = {}) {
  const env = { PATH: process.env.PATH, REPRISE_CONFIG: await configFile(), ...variables };
  return new Promise<{ code: unknown; stdout: string; stderr: string }>((resolve) => {
    const command = [BIN, 'eval', '-', ...args];
    const child = execFile(process.execPath, command, { env }, (error, stdout, stderr) =>
      resolve({ code: error?.code ?? 0, stdout, stderr }),
    );
    child.stdin?.on('error', () => {}).end(input);
  });
}

describe('reprise eval', () => {
  it('scores the rules and lists their misses', async () => {
    const { code, stdout } = await reprise([], lines(THROTTLED, OBSCURE, { ...THROTTLED, action: ' Escalate' }));
    expect(code).toBe(0);
    expect(stdout).toMatch(/^2 +odd +server_error, retry +unknown, escalate/m);
    expect(stdout).toMatch(/Right category +2 of 3 +66\.7%\nRight action +1 of 3 +33\.3%\nRetried in vain +1 of 3/);
  });

  it('asks Claude only what the rules cannot settle, and shows it no label', async () => {
    const claude = await fakeClaude();
    claude.reply(CONFIDENT);
    const variables = { ANTHROPIC_API_KEY: claude.apiKey, ANTHROPIC_BASE_URL: claude.url };
    const { stdout } = await reprise(['--claude', '--json'], lines(THROTTLED, OBSCURE), variables);
    const result = JSON.parse(stdout);
    expect(result).toMatchObject({ measures: { action: { count: 2, of: 2 } }, misses: [], claude: { asked: 1 } });
    expect(result.claude.costUsd).toBeGreaterThan(0);
    expect(claude.requests).toHaveLength(1);
    expect(claude.requests[0]?.prompt).not.toMatch(/server_error|Moods/);
  });

  it('fails where Claude left a case unanswered, and still prints the score', async () => {
    const claude = await fakeClaude();
    claude.fail('refused');
    const variables = { ANTHROPIC_API_KEY: claude.apiKey, ANTHROPIC_BASE_URL: claude.url };
    expect(await reprise(['--claude'], lines(OBSCURE), variables)).toEqual({
      code: 1,
      stdout: expect.stringMatching(/Right action +0 of 1/),
      stderr: expect.stringContaining('Claude left 1 of 1 cases unanswered'),
    });
  });

  it('calls --claude with no key a wrong use', async () => {
    expect(await reprise(['--claude'], '')).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('ANTHROPIC_API_KEY'),
    });
  });
});

describe('a labelled file', () => {
  it.each([
    ['{"error":', /line 2: The case is not/],
    ['7', /line 2: A case must be a JSON object/],
    ['{"error":"x"}', /line 2: The case has no label/],
    ['{"action":"retry"}', /line 2: error /],
    ['{"error":"x","action":"pray"}', /line 2: action must be one of retry, /],
    ['{"error":"x","expect":null}', /line 2: expect needs a payload/],
    ['{"error":"x","action":"retry","target":"crm"}', /line 2: The config has no target "crm"/],
    ['{"error":"x","action":"retry","schema":{"type":7}}', /line 2: schema is /],
  ])('is refused whole for the line %s', async (line, message) => {
    const config = await configOf();
    expect(() => readCases(`${lines(THROTTLED)}\n${line}`, 'cases.jsonl', config)).toThrow(message);
  });

  it('is refused when it is empty', async () => {
    const config = await configOf();
    expect(() => readCases('\n', 'cases.jsonl', config)).toThrow('There are no cases in cases.jsonl.');
  });

  it('tells an exact repair from a missed one and a wrong one', async () => {
    const config = await configOf();
    const pairs = [
      [{ n: 1 }, { n: 1 }],
      [{ n: 1 }, undefined],
      [{ n: 1 }, { n: 2 }],
      [null, { n: 1 }],
      [null, undefined],
    ];
    const cases = readCases(
      lines(...pairs.map(([expect]) => ({ error: 'x', payload: { n: '1' }, expect }))),
      '',
      config,
    );
    const { measures, misses } = score(
      cases.map((given, index) => ({
        given,
        got: { category: 'validation', action: 'patch', by: 'a rule', repaired: pairs[index]?.[1] },
      })),
    );
    expect(measures).toEqual({ repairedExactly: { count: 1, of: 3 }, wrongRepairs: { count: 2, of: 5 } });
    expect(misses.map(({ line, got }) => `${line} ${got}`)).toEqual([
      '2 no repair',
      '3 a wrong repair',
      '4 a wrong repair',
    ]);
  });
});

describe('with Claude', () => {
  async function setUp(given: unknown, yaml = '') {
    const [claude, config] = [await fakeClaude(), await configOf(yaml)];
    const model = { model: 'claude-sonnet-5-5', apiKey: claude.apiKey, baseUrl: claude.url, timeoutMs: 20_000 };
    const { consult, use } = consultant({ ...model, effort: 'low' }, config);
    const [only] = readCases(lines(given), '', config);
    claude.reply(CONFIDENT);
    return { claude, use, run: () => predict(only, config, consult) };
  }

  it('keeps to the rules where Claude is unsure', async () => {
    const { claude, run } = await setUp(OBSCURE);
    claude.reply({ ...CONFIDENT, confidence: 0.5 });
    expect(await run()).toMatchObject({ category: 'unknown', action: 'escalate' });
  });

  it('counts no repair that the guard would not apply', async () => {
    const error = { message: 'email is required', status: 422 };
    const { claude, run, use } = await setUp({ error, payload: { name: 'Dana' }, expect: null });
    claude.reply({ ...CONFIDENT, action: 'patch', steps: [{ op: 'set', path: '/email', value: 'dana@example.com' }] });
    expect((await run()).repaired).toBeUndefined();
    expect(use.asked).toBe(1);
  });

  it('asks again after being throttled', async () => {
    const { claude, run } = await setUp(OBSCURE);
    claude.fail('throttled', { times: 1 });
    expect(await run()).toMatchObject({ action: 'retry', by: 'claude' });
  });

  it('stops at an empty balance', async () => {
    const { claude, run } = await setUp(OBSCURE);
    claude.fail('no_credit');
    await expect(run()).rejects.toThrow('out of credit');
  });

  it('stops asking once the budget is spent', async () => {
    const { claude, run, use } = await setUp(OBSCURE, 'claude: { dailyBudget: 0.0001 }');
    await run();
    expect(await run()).toMatchObject({ action: 'escalate' });
    expect(claude.requests).toHaveLength(1);
    expect(use).toMatchObject({ asked: 2, unanswered: 1 });
  });
});
