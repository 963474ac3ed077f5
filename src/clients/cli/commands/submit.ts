import { type Command, Option } from 'commander';
import type { SubmitOptions } from '../submit/file.js';

export function submitCommand(program: Command): void {
  const outcome = new Option('--outcome <outcome>', 'whether the work of items that state no cause took effect');
  program
    .command('submit')
    .description('Post the failures in a file')
    .argument('<file>', "JSON, JSON Lines, CSV, xlsx or a queue's dead letters; - for standard input")
    .option('--source <name>', 'the source of items that name none; an item with no payload is then a bare n8n item')
    .option('--target <name>', 'the target of items that name none')
    .option('--tenant <name>', 'the tenant of items that name none')
    .option('--dry-run', 'show how the file is read, and post nothing')
    .option('--error <text>', 'the cause of items that state none')
    .addOption(outcome.choices(['unknown', 'not_performed']).conflicts('error'))
    .option('--run <name>', 'take these items as new work, even where an earlier file had the same')
    .option('--error-column <name>', "the table's column that holds the error")
    .option('--sheet <name>', "the workbook's sheet")
    .option('--encoding <name>', 'of a CSV file that is neither Unicode nor Windows-1252')
    .option('--json', 'print JSON')
    .action(async (file: string, options: SubmitOptions) => {
      const { readSubmitted } = await import('../submit/file.js');
      const act = options.dryRun
        ? (await import('../submit/preview.js')).preview
        : (await import('../submit/post.js')).postAll;
      await act(await readSubmitted(file, options), options);
    });
}
