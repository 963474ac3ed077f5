import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { ApiClient, TOKENS } from '../support/api-client.js';
import { Command } from '../support/command.js';
import { UNAVAILABLE } from '../support/errors.js';
import { scratchFolder } from '../support/scratch.js';

test('the tour recovers its own items and takes no real one', async () => {
  const cwd = scratchFolder();
  const up = new Command(['up'], { cwd, env: { REPRISE_PORT: '0', REPRISE_TOKEN: TOKENS.operator } });
  onTestFinished(async () => void (await up.stop()));
  const api = new ApiClient(await up.says(/POST (http:\S+)\/v1/));
  await api.untilCount('status=recovered', 3);

  const real = { source: 'crm-sync', target: 'crm', payload: { email: 'real@example.com' }, error: UNAVAILABLE };
  const closed = { status: 503, body: { detail: expect.stringContaining('tour') } };
  expect(await api.request('POST', '/v1/failures', real)).toMatchObject(closed);
  expect(await api.request('POST', '/v1/signals', 'OOMKilled')).toMatchObject(closed);

  // With no token in its environment, the CLI finds the intake token that the tour has made.
  const submit = (item: object) => new Command(['submit', '-'], { cwd, input: JSON.stringify(item) }).finished();
  expect(await submit(real)).toMatchObject({ code: 1, stderr: expect.stringContaining('This is the tour') });
  const trial = await submit({ ...real, source: 'tour' });
  const id = /f_\w+/.exec(trial.stdout)?.[0] ?? '';
  await api.until(id, 'recovered');
  const shown = await new Command(['show', id], { cwd }).finished();
  expect(shown.stdout).toMatch(/Posted by\W+intake/);

  await writeFile(join(cwd, 'reprise.yaml'), '');
  expect((await submit({ source: 'shop', error: 'x' })).code).toBe(1);
  expect((await api.ok('GET', '/v1/failures')).total).toBe(8);
});
