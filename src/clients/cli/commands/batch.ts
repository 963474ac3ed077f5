import type { Command } from 'commander';
import type { BatchReceipt } from '../../../recovery/decisions/batches.js';
import type { BatchView } from '../../../recovery/views/batches.js';
import { callApi, pathOf } from '../api.js';
import { counted, print, printJson } from '../output.js';
import { progressOf } from '../show/incident.js';
import { diffLines, printSection, tally } from '../show/sections.js';

export function batchCommand(program: Command): void {
  program
    .command('batch')
    .description('Show how far a decision on many items has come, or cancel the rest of it')
    .argument('<id>', 'as the decision printed it')
    .option('--cancel', 'leave the items that it has not yet reached')
    .option('--json', 'print JSON')
    .action(async (id: string, { cancel, json }: { cancel?: boolean; json?: boolean }) => {
      const path = pathOf(id, 'batches');
      const batch = await (cancel ? callApi<BatchView>('POST', `${path}/cancel`) : callApi<BatchView>('GET', path));
      if (json) return printJson(batch);
      print(progressOf(batch));
      printSection('Skipped because', batch.skippedBecause);
    });
}

export function printReceipt({
  batchId,
  selectionId,
  items,
  marked,
  proposals,
  skipped,
  repairs = [],
}: BatchReceipt): void {
  const kinds = tally(proposals);
  print(`This ${batchId ? 'covers' : 'would cover'} ${counted(items, 'item')}${kinds && ` (proposals: ${kinds})`}.`);
  print(`${marked} of them had a call that may have taken effect.`);
  if (skipped) print(`Skipped: ${counted(skipped, 'item')} that had changed or been decided since the count.`);
  if (selectionId && items > 0) print(`To decide on just these, run it again with: --selection ${selectionId}`);
  if (batchId) print(`Follow it with: reprise batch ${batchId}    (add --cancel to stop it)`);
  for (const { id, diff } of repairs) printSection(id, diffLines(diff));
}
