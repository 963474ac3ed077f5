import type { Command } from 'commander';
import { actor, callApi } from '../../clients/cli/api.js';
import { UsageError } from '../../clients/cli/errors.js';
import { print, printJson, printTable, say } from '../../clients/cli/output.js';
import type { MuteView } from './alerting/mutes.js';
import type { ChannelTrial } from './alerting/try-channels.js';
import type { AlertsView } from './alerting/view.js';

export function alertCommands(program: Command): void {
  const alerts = program.command('alerts').description('Show the channels, the mutes and the latest alerts');
  alerts
    .command('list', { isDefault: true })
    .description('Show the channels, the mutes and the latest alerts')
    .option('--limit <count>', 'how many alerts', '20')
    .option('--json', 'print JSON')
    .action(list);
  alerts
    .command('test')
    .description('Send a test alert, and say what each channel answered')
    .argument('[channel]', 'only this one')
    .action(test);
  program
    .command('mute')
    .description("Hold back a source's alerts. Its items are still recovered")
    .argument('[source]')
    .option('--all', 'every source, and the alerts about Reprise itself')
    .option('--for <duration>', 'end by itself after this long, such as 2h')
    .option('--until <time>', 'end by itself at this time, such as 2026-03-01T08:00Z')
    .option('--note <text>', 'why')
    .action(async (source: string | undefined, options: { all?: true }) => {
      const { until } = await post<MuteView>('mute', source, options);
      print(`${source ?? 'Everything'} is muted until ${until ?? `you run: reprise unmute ${source ?? '--all'}`}`);
    });
  program
    .command('unmute')
    .description('End a mute. What still needs a person is then told')
    .argument('[source]')
    .option('--all', 'end the mute of everything')
    .action(async (source: string | undefined, options: { all?: true }) => {
      await post('unmute', source, options);
      print(`The mute of ${source ?? 'everything'} has ended.`);
    });
}

function post<T>(action: string, source: string | undefined, options: { all?: true }): Promise<T> {
  if ((source === undefined) === !options.all) throw new UsageError('Name a source, or give --all.');
  return callApi<T>('POST', `/v1/alerts/${action}`, { body: { ...options, source, actor: actor() } });
}

async function list({ limit, json }: { limit: string; json?: boolean }): Promise<void> {
  const view = await callApi<AlertsView>('GET', '/v1/alerts', { query: { limit } });
  if (json) return printJson(view);
  const { channels, mutes, items } = view;
  if (channels.length === 0) return say('The config has no alerts.channels, so nobody is alerted.');
  printTable(
    ['channel', 'type', 'pending', 'last sent', 'problem'],
    channels.map(({ name, type, pending, sentAt, problem }) => [name, type, pending, sentAt, problem]),
  );
  if (mutes.length > 0) {
    print();
    printTable(
      ['muted', 'until', 'by', 'note'],
      mutes.map(({ source, until, by, note }) => [source ?? '(everything)', until, by, note]),
    );
  }
  if (items.length === 0) return;
  print();
  const rows = items.map(({ at, occasion, severity, title, deliveries }) => {
    const states = deliveries.map(({ channel, state }) => `${channel}: ${state}`);
    return [at, occasion, severity, states.join(', ') || 'no channel', title];
  });
  printTable(['at', 'occasion', 'severity', 'deliveries', 'title'], rows);
}

async function test(channel: string | undefined): Promise<void> {
  const body = { channel, actor: actor() };
  const { results } = await callApi<{ results: ChannelTrial[] }>('POST', '/v1/alerts/test', { body });
  for (const { channel: name, sent, problem } of results) {
    print(`${name}: ${sent ? 'sent' : 'failed'}${problem ? `. ${problem}` : ''}`);
  }
  if (results.some(({ sent }) => !sent)) process.exitCode = 1;
}
