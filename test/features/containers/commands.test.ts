import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { appendFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished, vi } from 'vitest';
import { Outbox } from '../../../src/features/containers/logs/outbox.js';
import { closedUrl, json, serve } from '../../services/loopback.js';
import { BIN } from '../../support/command.js';
import { scratchFolder } from '../../support/scratch.js';
import { noisyStream } from './samples.js';

const until = (condition) => vi.waitFor(condition, { timeout: 60_000 });
const oom = (n) => `worker ${n} was OOMKilled`;
const posted = (requests) => requests.flatMap(({ body }) => JSON.parse(body));

function reprise(args, { url, input, cwd = scratchFolder() }) {
  const child = spawn(process.execPath, [BIN, ...args], {
    cwd,
    env: { REPRISE_URL: url, REPRISE_INTAKE_TOKEN: 'intake-token' },
  });
  onTestFinished(() => void child.kill('SIGKILL'));
  const run = { child, stdout: '', stderr: '', exit: once(child, 'close').then(([code]) => code) };
  for (const name of ['stdout', 'stderr'])
    child[name].on('data', (chunk) => Object.assign(run, { [name]: run[name] + chunk }));
  if (input !== undefined) child.stdin.end(input);
  return run;
}

it('detect answers each of 200 noisy lines in order, and keeps the place of a broken one', async () => {
  const stream = [...noisyStream(200)];
  const run = reprise(['detect', '-'], { input: ['{"broken', ...stream.map(([, entry]) => entry)].join('\n') });
  expect(await run.exit).toBe(0);
  const answers = run.stdout
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
  expect(answers).toEqual([
    { class: null, skipped: 'broken_json' },
    ...stream.map(([faultClass]) => ({ class: faultClass })),
  ]);
  expect(run.stderr).toBe('Skipped: 1 broken JSON.\n');
});

it('detect says how to read indented JSON', async () => {
  const run = reprise(['detect', '-'], {
    input: JSON.stringify({ items: [{ kind: 'Pod' }, { kind: 'Pod' }] }, null, 2),
  });
  expect(await run.exit).toBe(0);
  expect(run.stderr).toContain('add --multiline');
});

it('both commands name a file that is not there', async () => {
  const url = await closedUrl();
  for (const run of ['detect', 'watch'].map((command) => reprise([command, 'gone.log'], { url }))) {
    expect([await run.exit, run.stderr]).toEqual([1, 'Cannot read gone.log: there is no such file\n']);
  }
});

it('watch posts only faults, through a rename, a truncation and bad lines', async () => {
  const { url, requests } = await serve(json(202, {}));
  const file = join(scratchFolder(), 'app.log');
  writeFileSync(file, `${oom('old')}\n`);
  const run = reprise(['watch', file, '--workload', 'web'], { url });
  await until(() => expect(run.stderr).toContain('Watching'));

  appendFileSync(file, `INFO fine\n\0\0\0\n${oom(1)}\n\tat Main.run\n`);
  await until(() => expect(posted(requests)).toHaveLength(1));
  renameSync(file, `${file}.1`);
  writeFileSync(file, '');
  appendFileSync(`${file}.1`, `${oom(2)}\n`);
  await until(() => expect(posted(requests)).toHaveLength(2));
  appendFileSync(file, `${oom(3)}\n`);
  await until(() => expect(posted(requests)).toHaveLength(3));
  writeFileSync(file, `${oom(4)}\nINFO longer than what was there before\n`);
  await until(() => expect(posted(requests)).toHaveLength(4));

  run.child.kill('SIGTERM');
  expect(await run.exit).toBe(0);
  expect(posted(requests)).toEqual([`${oom(1)}\n\tat Main.run`, oom(2), oom(3), oom(4)]);
  expect(requests[0]).toMatchObject({
    url: expect.stringMatching(/^\/v1\/signals\?workload=web&ageMs=\d+$/),
    headers: { authorization: 'Bearer intake-token' },
  });
  expect(run.stderr).toContain('posted: 4. Skipped: 1 binary.');
});

it('watch posts from an open pipe, and outlasts an outage', async () => {
  const { url, requests } = await serve((response, request) =>
    requests.length === 1 ? response.destroy() : json(requests.length === 2 ? 503 : 202, {})(response, request),
  );
  const run = reprise(['watch'], { url });
  run.child.stdin.write(`${oom(1)}\n`);
  await until(() => expect(requests).not.toEqual([]));
  run.child.stdin.end(oom(2));
  expect(await run.exit).toBe(0);
  expect(posted(requests.slice(2))).toEqual([oom(1), oom(2)]);
});

it('watch stops when its token is refused', async () => {
  const run = reprise(['watch'], await serve(json(401, {})));
  run.child.stdin.write(`${oom(1)}\n`);
  expect(await run.exit).toBe(1);
  expect(run.stderr).toContain('Check REPRISE_INTAKE_TOKEN');
});

it('a long outage costs the oldest faults, and never blocks the log', async () => {
  const service = await serve(json(202, {}));
  let url = await closedUrl();
  const outbox = new Outbox({
    locate: () => ({ url, token: 't' }),
    warn() {},
    onRefused() {},
    stop: new AbortController().signal,
  });
  for (let n = 0; n < 100; n++) await outbox.add([`${n} ${'x'.repeat(100_000)}`]);
  url = service.url;
  await outbox.drain();
  expect([outbox.lost > 0, outbox.sent + outbox.lost]).toEqual([true, 100]);
  expect(posted(service.requests).at(-1)).toMatch(/^99 /);
});
