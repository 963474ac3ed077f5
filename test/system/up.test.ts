import { readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { ApiClient, TOKENS } from '../support/api-client.js';
import { Command } from '../support/command.js';
import { latch, startEffectsApi } from '../support/effects-api.js';
import { DECLINED, UNAVAILABLE } from '../support/errors.js';
import { scratchFolder } from '../support/scratch.js';
import { until } from '../support/until.js';

function newFolder(env: Record<string, string> = {}) {
  const cwd = scratchFolder();
  return {
    cwd,
    cli: (line: string, input?: string) => new Command(line.split(' '), { cwd, env, input }).finished(),
    async up() {
      const up = new Command(['up'], { cwd, env: { ...env, REPRISE_PORT: '0' } });
      onTestFinished(async () => void (await up.stop()));
      return Object.assign(up, { api: new ApiClient(await up.says(/POST (http:\S+)\/v1/)) });
    },
  };
}

test('a newcomer takes the tour, decides from the CLI, and leaves it with init', async () => {
  const { cli, up, cwd } = newFolder();
  const tour = await up();
  expect(await tour.says(/(TOUR)/)).toBe('TOUR');
  const list = async () => JSON.parse((await cli('list --json')).stdout).items;
  const items = await until(
    list,
    (all) => all.length === 7 && all.every(({ status }) => status !== 'queued' && status !== 'recovering'),
  );
  expect(items.map(({ status, proposal }) => proposal?.kind ?? status).sort()).toEqual([
    'compensated',
    'escalate',
    'patch',
    'recovered',
    'recovered',
    'recovered',
    'retry',
  ]);

  const idOf = (kind: string) => items.find(({ proposal }) => proposal?.kind === kind).id;
  expect((await cli(`show ${idOf('patch')}`)).stdout).toMatch(/Timeline.*classified.*Proposal: patch.*\/company/s);
  const decisions = await Promise.all([
    cli(`approve ${idOf('patch')}`),
    cli(`reject ${idOf('escalate')}`),
    cli(`dismiss ${idOf('retry')} --note paid`),
  ]);
  expect(decisions.map(({ code }) => code)).toEqual([0, 0, 0]);
  expect((await cli(`retry ${idOf('escalate')} --payload -`, '{"email":"c@example.com"}')).code).toBe(0);
  await until(list, (all) => all.filter(({ status }) => status === 'recovered').length === 5);

  const [again, unknown, misused, submitted] = await Promise.all([
    cli(`approve ${idOf('patch')}`),
    cli('show f_none'),
    cli('list --status lost'),
    cli('submit - --json', '{"source":"a","error":"b"}\n{"source":\n{"error":"c"}\n'),
  ]);
  expect([again.code, unknown.code, misused.code, submitted.code]).toEqual([1, 1, 2, 1]);
  expect(JSON.parse(submitted.stdout).results).toMatchObject([
    { status: 'queued' },
    { error: {} },
    { error: { field: 'source' } },
  ]);
  expect(submitted.stderr).toMatch(/line 2: .*\n.*line 3: source/);

  expect(await tour.stop('SIGINT')).toBe(0);
  expect((await cli('init')).code).toBe(0);
  expect(await cli('doctor')).toMatchObject({ code: 0, stdout: expect.stringContaining('reprise.yaml: mode auto') });
  await writeFile(join(cwd, 'reprise.yaml'), `${await readFile(join(cwd, 'reprise.yaml'))}retyr: {}\n`);
  expect(await cli('up')).toMatchObject({ code: 1, stderr: expect.stringMatching(/reprise.yaml:\d+: retyr/) });
});

test('kill -9 loses nothing and repeats nothing, and SIGTERM lets a call finish', async () => {
  const { up, cwd } = newFolder({ REPRISE_TOKEN: TOKENS.operator });
  const effects = await startEffectsApi();
  onTestFinished(effects.close);
  const [crm, bank, refund] = [effects.endpoint('crm'), effects.endpoint('bank'), effects.endpoint('refund', true)];
  for (const endpoint of [bank, refund]) endpoint.first({ connection: 'hang', performs: true });
  const targets = {
    crm: { url: crm.url },
    bank: { url: bank.url, timeout: '10s' },
    refund: { url: refund.url, idempotency: 'key', timeout: '10s' },
  };
  const steps = [
    { name: 'charge', target: 'bank', undo: 'refund' },
    { name: 'ship', target: 'crm' },
  ];
  await writeFile(
    join(cwd, 'reprise.yaml'),
    JSON.stringify({ targets, sagas: { order: { compensate: 'auto', steps } } }),
  );

  const first = await up();
  const [backingOff, calling, undoing] = await first.api.postAll([
    { source: 'a', payload: {}, target: 'crm', error: { ...UNAVAILABLE, headers: { 'retry-after': '10' } } },
    { source: 'a', payload: {}, target: 'bank', error: UNAVAILABLE },
    { source: 'a', payload: {}, error: DECLINED, saga: { name: 'order', completed: [{ step: 'charge' }] } },
  ]);
  await first.api.until(backingOff, 'recovering');
  await until(() => bank.effects.length + refund.effects.length === 2);
  await first.stop('SIGKILL');

  const second = await up();
  await second.api.until(backingOff, 'recovered');
  expect(await second.api.settled(calling)).toMatchObject({ marked: true, proposal: { kind: 'retry' } });
  await second.api.until(undoing, 'compensated');
  expect([crm.calls.length, bank.calls.length, refund.effects.length]).toEqual([1, 1, 1]);

  const call = latch();
  crm.always(() => call.opened);
  const draining = await second.api.post({ source: 'b', payload: {}, target: 'crm', error: UNAVAILABLE });
  await until(() => crm.calls.length === 2);
  const stopped = second.stop();
  await second.says(/(Stopping)/);
  call.open();
  expect(await stopped).toBe(0);
  expect(second.stderr).toMatch(new RegExp(`"failure":"${draining}","event":"recovered"`));
});
