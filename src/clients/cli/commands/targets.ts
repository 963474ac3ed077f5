import type { Command } from 'commander';
import type { TargetView } from '../../../recovery/targets.js';
import { callApi, pathOf } from '../api.js';
import { nameOf, readText } from '../input.js';
import { print, printJson, printTable, say } from '../output.js';
import { secretCommands } from './secrets.js';

interface Whose {
  tenant?: string;
}

export function targetCommands(program: Command): void {
  program
    .command('targets')
    .description("Show each target's pace, breaker and credential")
    .option('--tenant <tenant>', 'as this tenant has them')
    .option('--json', 'print JSON')
    .action(list);
  program
    .command('pause')
    .description('Stop all calls to a target. Its items wait, and lose no attempts')
    .argument('<target>')
    .option('--for <duration>', 'resume by itself after this long, such as 30m')
    .option('--note <text>', 'why')
    .option('--tenant <tenant>', "only this tenant's calls")
    .action(async (name: string, body: Whose) => {
      const { paused } = await post(name, 'pause', body);
      const resume = `reprise resume ${name}${body.tenant === undefined ? '' : ` --tenant ${body.tenant}`}`;
      print(`${name} is paused until ${paused?.until ?? `you run: ${resume}`}`);
    });
  program
    .command('resume')
    .description('Let calls to a target go on')
    .argument('<target>')
    .option('--tenant <tenant>', "only this tenant's calls")
    .action(async (name: string, body: Whose) =>
      print(`${name} is resumed. Its breaker is ${(await post(name, 'resume', body)).breaker}.`),
    );
  program
    .command('token')
    .description("Look after a target's OAuth credential")
    .command('set')
    .description('Supply a new refresh token. Items that were parked for it go on')
    .argument('<target>')
    .argument('[file]', "holds the token, which so stays out of the shell's history", '-')
    .option('--tenant <tenant>', "it is this tenant's")
    .action(setToken);
  secretCommands(program);
}

function post(name: string, action: string, body: object): Promise<TargetView> {
  return callApi('POST', `${pathOf(name, 'targets')}/${action}`, { body });
}

async function list({ json, tenant }: Whose & { json?: boolean }): Promise<void> {
  const reply = await callApi<{ items: TargetView[] }>('GET', '/v1/targets', { query: { tenant } });
  if (json) return printJson(reply);
  if (reply.items.length === 0) return say('The config has no targets.');
  const views: TargetView[] = [];
  for (const view of reply.items) {
    const held = view.tenantsHeld && (await callApi<typeof reply>('GET', `${pathOf(view.name, 'targets')}/tenants`));
    views.push(view, ...(held ? held.items : []));
  }
  const rows = views.map((each) => [
    each.tenant === undefined ? each.name : `${each.name} (${each.tenant})`,
    each.breaker,
    each.callsPerSecond,
    each.calling,
    each.throttledUntil,
    each.idempotency,
    each.credential,
  ]);
  printTable(['name', 'breaker', 'calls/s', 'calling', 'throttled until', 'idempotency', 'credential'], rows);
}

async function setToken(name: string, file: string, { tenant }: Whose): Promise<void> {
  if (file === '-' && process.stdin.isTTY) say('Paste the refresh token, then press Enter and Ctrl-D.');
  const refreshToken = (await readText(file)).trim();
  if (!refreshToken) throw new Error(`There is no token in ${nameOf(file)}.`);
  const { credential } = await post(name, 'token', { refreshToken, ...(tenant !== undefined && { tenant }) });
  print(
    credential === 'ok'
      ? `${name} has a working token again.`
      : `The token is stored. ${credential === 'missing' ? 'Another secret of the target is missing' : 'The token endpoint has not answered yet'}.`,
  );
}
