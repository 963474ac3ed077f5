import { once } from 'node:events';
import type { Command } from 'commander';
import { nameOf, unreadable } from '../../../clients/cli/input.js';
import { print, say } from '../../../clients/cli/output.js';
import type { Config } from '../../../config/schema.js';
import type { Scanned } from '../rules/detection/scanner.js';
import { rootCause } from '../rules/detection/symptom.js';
import { describeSkipped } from '../rules/detection/tally.js';

interface DetectOptions {
  multiline?: boolean;
  explain?: boolean;
}

export function detectCommand(program: Command, loadConfig: () => Promise<Config>): void {
  program
    .command('detect')
    .description('Say which container fault each line of a log reports, with no server')
    .argument('<file>', 'log lines or JSON lines; - for standard input')
    .option('--multiline', 'answer once for a stack trace or indented JSON, not once for each of its lines')
    .option('--explain', 'add the line number, the rule and what the signal is about')
    .action(async (file, options) => detectFile(file, options, await loadConfig()));
}

async function detectFile(
  file: string,
  { multiline = false, explain = false }: DetectOptions,
  { containers }: Config,
): Promise<void> {
  const [{ Scanner }, { scanFile }] = await Promise.all([
    import('../rules/detection/scanner.js'),
    import('../logs/read.js'),
  ]);
  const scanner = new Scanner(containers?.patterns ?? [], { multiline });
  try {
    for await (const entries of scanFile(file, scanner)) {
      if (entries.length > 0) print(entries.map((entry) => answer(entry, explain)).join('\n'));
      if (process.stdout.writableNeedDrain) await once(process.stdout, 'drain');
    }
  } catch (error) {
    throw unreadable(file, error);
  }
  const note = scanner.tally.entries === 0 ? `There are no lines in ${nameOf(file)}.` : describeSkipped(scanner.tally);
  if (note) say(note);
  if (!multiline && scanner.tally.skipped.broken_json > 1) say('If the JSON is indented, add --multiline.');
}

/** A skipped line keeps its place, so that the nth line out still answers the nth entry in. */
function answer({ line, symptoms, skipped }: Scanned, explain: boolean): string {
  const cause = rootCause(symptoms);
  const reasons = explain ? { line, rule: cause?.rule, subject: cause?.subject } : {};
  return JSON.stringify({ class: cause?.class ?? null, skipped, ...reasons });
}
