import type { Command } from 'commander';
import type { Json } from '../../../domain/json/value.js';
import type { Decision } from '../../../domain/words.js';
import type { BatchReceipt } from '../../../recovery/decisions/batches.js';
import type { BatchView } from '../../../recovery/views/batches.js';
import type { Effects } from '../../../recovery/views/selections.js';
import type { Page } from '../../../recovery/views/shown.js';
import { callApi, pathOf } from '../api.js';
import { counted, print, printJson, say } from '../output.js';
import { progressOf } from '../show/incident.js';
import { printDiff, printSection, tally } from '../show/sections.js';

export function batchCommand(program: Command): void {
  program
    .command('batches')
    .description('List the decisions on many items, newest first')
    .option('--running', 'only those that are not finished')
    .option('--incident <id>', "only this incident's")
    .option('--cursor <cursor>', 'go on from an earlier page')
    .option('--json', 'print JSON')
    .action(async ({ json, running, ...filter }: { json?: boolean; running?: boolean; incident?: string }) => {
      const query = { ...filter, running: running ? 'true' : undefined };
      const page = await callApi<Page<BatchView>>('GET', '/v1/batches', { query });
      if (json) return printJson(page);
      if (page.items.length === 0) return say('No batches.');
      for (const batch of page.items)
        print(
          `${batch.id}  ${batch.createdAt.slice(0, 16)}  ${batch.running ? 'running' : 'ended  '}  ${progressOf(batch)}`,
        );
      if (page.nextCursor) say(`For more, add --cursor ${page.nextCursor}`);
    });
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
      if (batch.waitingFor) print(`Waiting: ${batch.waitingFor}`);
      printSection('Skipped because', batch.skippedBecause);
    });
}

export function printReceipt({ batchId, selectionId, items, marked, proposals, skipped }: BatchReceipt): void {
  const kinds = tally(proposals);
  print(`This ${batchId ? 'covers' : 'would cover'} ${counted(items, 'item')}${kinds && ` (proposals: ${kinds})`}.`);
  print(`${marked} of them had a call that may have taken effect.`);
  if (skipped) print(`Skipped: ${counted(skipped, 'item')} that had changed or been decided since the count.`);
  if (selectionId && items > 0) print(`To decide on just these, run it again with: --selection ${selectionId}`);
  if (batchId) print(`Follow it with: reprise batch ${batchId}    (add --cancel to stop it)`);
}

/** All that a decision would do to the items that a dry run counted. */
export async function printEffects(
  { selectionId }: BatchReceipt,
  asked: { decision: Decision; steps?: Json },
): Promise<void> {
  let cursor: string | undefined;
  let lastReason = '';
  while (selectionId) {
    const page = await callApi<Effects>('POST', `${pathOf(selectionId, 'selections')}/preview`, {
      body: { ...asked, cursor },
    });
    for (const { id, proposal, diff = proposal?.diff, refused = [], notUndone } of page.items) {
      const reason = proposal ? `${proposal.kind}: ${proposal.reason}` : '';
      if (reason !== lastReason) printSection(`From ${id} on, the proposal is`, [reason]);
      lastReason = reason;
      if (diff) printDiff(id, diff);
      printSection(
        id,
        refused.map((why) => `Refused: ${why}`),
      );
      printSection(id, notUndone ? [`These steps of its saga stay in effect: ${notUndone.join(', ')}`] : []);
    }
    if (!page.nextCursor) return;
    cursor = page.nextCursor;
  }
}
