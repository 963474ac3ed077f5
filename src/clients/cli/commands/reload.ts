import type { Command } from 'commander';
import type { Reloaded } from '../../../recovery/deps.js';
import { actor, callApi } from '../api.js';
import { print, printJson } from '../output.js';

export function reloadCommand(program: Command): void {
  program
    .command('reload')
    .description('Load the changed config into every running process. A bad file changes nothing')
    .option('--dry-run', 'only check it, and say what it would mean for open items')
    .option('--json', 'print JSON')
    .action(async ({ dryRun, json }: { dryRun?: boolean; json?: boolean }) => {
      const reply = await callApi<Reloaded>('POST', '/v1/reload', { body: { dryRun, actor: actor() } });
      const { processes, changes } = reply;
      const loaded = processes.filter(({ answered, problem }) => answered && !problem);
      const differ = !dryRun && new Set(loaded.map(({ fileDigest }) => fileDigest)).size > 1;
      if (loaded.length < processes.length || differ) process.exitCode = 1;
      if (json) return printJson(reply);
      for (const each of processes)
        for (const line of [outcomeOf(each, dryRun), ...each.notes]) print(`${each.name}: ${line}`);
      if (differ) print('The processes have read different files. Give each the same one, and reload again.');
      for (const change of changes) print(change);
    });
}

function outcomeOf({ answered, problem }: Reloaded['processes'][number], dryRun?: boolean): string {
  if (!answered) return dryRun ? 'no answer' : 'no answer. If it still runs, it loads its file when it next can';
  if (problem) return `keeps its old config. ${problem}`;
  return dryRun ? 'can load it' : 'loaded';
}
