import type { Command } from 'commander';
import { moment } from '../../../clients/cli/filters.js';
import type { Config } from '../../../config/schema.js';

export function n8nCommand(program: Command, loadConfig: () => Promise<Config>): void {
  const n8n = program
    .command('n8n')
    .description('Connect an n8n instance, import its failures, and check and fix its workflows');
  const withUrl = (name: string): Command =>
    n8n.command(name).option('--url <url>', "n8n's address, in place of the config's; the key is then N8N_API_KEY");

  withUrl('connect')
    .description('Make workflows report their failures to Reprise')
    .argument('[workflows...]', 'ids or names')
    .option('--all', 'every workflow')
    .option('--replace', 'also those that have another error workflow; disconnect gives it back')
    .option('--reprise-url <url>', "Reprise's address as n8n reaches it")
    .option('--dry-run', 'show the plan and change nothing')
    .action(async (workflows, options) =>
      (await import('./connect.js')).connect(workflows, { ...options, loadConfig }),
    );

  withUrl('protect')
    .description('Connect workflows, and wire their nodes so that each failed row is healed by itself')
    .argument('[workflows...]', 'ids or names')
    .option('--all', 'every workflow')
    .option('--replace', 'as for connect')
    .option('--reprise-url <url>', "Reprise's address as n8n reaches it")
    .option('--dry-run', 'show the plan and change nothing')
    .action(async (workflows, options) =>
      (await import('./protect.js')).protect(workflows, { ...options, loadConfig }),
    );

  withUrl('unprotect')
    .description('Take that wiring out again. The workflows stay connected')
    .argument('[workflows...]', 'ids or names')
    .option('--all', 'every workflow')
    .option('--dry-run', 'show the plan and change nothing')
    .action(async (workflows, options) =>
      (await import('./protect.js')).unprotect(workflows, { ...options, loadConfig }),
    );

  withUrl('disconnect')
    .description('Undo connect')
    .argument('[workflows...]', 'ids or names; with none, all')
    .option('--all', 'every workflow')
    .option('--dry-run', 'show the plan and change nothing')
    .action(async (workflows, options) =>
      (await import('./connect.js')).disconnect(workflows, { ...options, loadConfig }),
    );

  n8n
    .command('backfill')
    .description('Import failed and crashed executions that were never reported')
    .option('--since <time>', 'only those that failed from this time on: ISO 8601, or an age such as 2h', moment)
    .option('--workflow <id>', 'only this workflow')
    .option('--dry-run', 'list them and import nothing')
    .option('--json', 'print JSON')
    .action(async (options) => (await import('./backfill.js')).backfill(options));

  n8n
    .command('fix')
    .description("Have Claude propose a change to a failure's workflow; nothing is changed without approval")
    .argument('<id>', "the failure's id")
    .option('--no-wait', 'do not wait for the proposal')
    .option('--json', 'print JSON')
    .action(async (id, options) => (await import('./fix.js')).fix(id, options));

  n8n
    .command('rollback')
    .description('Undo a fix')
    .argument('<id>', "the fix's id, or that of its failure or its workflow")
    .option('--no-wait', 'do not wait for the outcome')
    .option('--json', 'print JSON')
    .action(async (id, options) => (await import('./fix.js')).rollback(id, options));

  withUrl('lint')
    .description('Check workflows for what causes failures')
    .argument('[paths...]', 'exported files or folders, or - for standard input; with none, the live instance')
    .option('--workflow <id or name...>', 'only these workflows')
    .option('--skip <rule...>', 'leave these rules out')
    .option('--strict', 'exit with 1 for warnings too')
    .option('--json', 'print JSON')
    .action(async (paths, options) => (await import('./lint.js')).lint(paths, { ...options, loadConfig }));
}
