import type { Command } from 'commander';
import type { SecretView } from '../../../recovery/secrets/manage.js';
import { callApi } from '../api.js';
import { readText } from '../input.js';
import { print, printJson, printTable, say } from '../output.js';

interface Options {
  tenant?: string;
  json?: boolean;
}

export function secretCommands(program: Command): void {
  const secret = program.command('secret').description('Store the values that targets use as {{secrets.NAME}}');
  secret
    .command('set')
    .description('Store a secret from standard input. The next call uses it, and items that wait for it go on')
    .argument('<name>')
    .option('--tenant <tenant>', "store it for this tenant's items; without it, for items that have no tenant")
    .action(set);
  secret
    .command('list')
    .description('Show which secrets are stored, without their values')
    .option('--tenant <tenant>', "only this tenant's")
    .option('--json', 'print JSON')
    .action(list);
  secret
    .command('remove')
    .description('Remove a secret. Items that need it wait')
    .argument('<name>')
    .option('--tenant <tenant>', "remove this tenant's; without it, the shared one")
    .action(async (name: string, { tenant }: Options) => {
      await callApi('DELETE', pathTo(name), { query: { tenant } });
      print(`${name} is removed.`);
    });
  secret.command('rekey').description('Encrypt all secrets with the first key of REPRISE_SECRETS_KEY').action(rekey);
}

function pathTo(name: string): string {
  return `/v1/secrets/${encodeURIComponent(name)}`;
}

async function set(name: string, { tenant }: Options): Promise<void> {
  if (process.stdin.isTTY) say('Paste the value, then press Enter and Ctrl-D.');
  const value = (await readText('-')).trim();
  if (!value) throw new Error('There is no value in standard input.');
  const { targets, keyFile } = await callApi<SecretView & { keyFile?: string }>('POST', pathTo(name), {
    body: { value, ...(tenant !== undefined && { tenant }) },
  });
  const used = targets.length > 0 ? `It is used by ${targets.join(', ')}.` : `No target uses {{secrets.${name}}} yet.`;
  print(`${name} is set${tenant === undefined ? '' : ` for ${tenant}`}. ${used}`);
  if (keyFile)
    say(
      `Secrets are encrypted with a new key, in ${keyFile}. Back it up. A process elsewhere needs it as REPRISE_SECRETS_KEY.`,
    );
}

async function list({ tenant, json }: Options): Promise<void> {
  const reply = await callApi<{ items: SecretView[] }>('GET', '/v1/secrets', { query: { tenant }, role: 'operator' });
  if (json) return printJson(reply);
  if (reply.items.length === 0) return say('There are no secrets. Store one with: reprise secret set NAME');
  const rows = reply.items.map((each) => [
    each.name,
    each.tenant,
    each.targets.join(', '),
    each.setAt,
    each.setBy,
    each.key,
  ]);
  printTable(['name', 'tenant', 'targets', 'set at', 'set by', 'key'], rows);
}

async function rekey(): Promise<void> {
  const { rekeyed, unreadable } = await callApi<{ rekeyed: number; unreadable: number }>('POST', '/v1/rekey');
  print(`Encrypted anew: ${rekeyed}.`);
  if (unreadable > 0) throw new Error(`No key of the service opens ${unreadable} more. See: reprise secret list`);
}
