import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { onTestFinished, vi } from 'vitest';
import { closedUrl } from '../../services/loopback.js';
import { scratchFolder } from '../../support/scratch.js';

export const ALERTMANAGER = ['alertmanager', 'prometheus-alertmanager'].find(
  (name) => spawnSync(name, ['--version']).status === 0,
);

/** A real Alertmanager that lasts as long as the test. Gives the means to raise an alert in it. */
export async function startAlertmanager(webhook: object) {
  const folder = scratchFolder();
  const config = {
    route: { receiver: 'reprise', group_wait: '0s', group_interval: '1s' },
    receivers: [{ name: 'reprise', webhook_configs: [webhook] }],
  };
  writeFileSync(join(folder, 'config.yml'), JSON.stringify(config));
  const address = await closedUrl();
  const flags = [
    '--config.file=config.yml',
    '--storage.path=.',
    `--web.listen-address=${new URL(address).host}`,
    '--cluster.listen-address=',
  ];
  const child = spawn(ALERTMANAGER as string, flags, { cwd: folder, stdio: 'ignore', env: { PATH: process.env.PATH } });
  const exited = once(child, 'exit');
  onTestFinished(async () => {
    child.kill('SIGKILL');
    await exited;
  });
  const headers = { 'content-type': 'application/json' };
  return (alert: object) =>
    vi.waitFor(
      () => fetch(`${address}/api/v2/alerts`, { method: 'POST', headers, body: JSON.stringify([alert]) }),
      30_000,
    );
}
