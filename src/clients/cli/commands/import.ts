import { readFile } from 'node:fs/promises';
import { buffer } from 'node:stream/consumers';
import type { Command } from 'commander';
import type { EditsFile } from '../../../domain/edits/read-edits.js';
import { MAX_BATCH_ITEMS } from '../../../domain/intake/refusals.js';
import type { EditsReceipt } from '../../../recovery/decisions/edits.js';
import { actor, callApi } from '../api.js';
import { nameOf, unreadable } from '../input.js';
import { counted, print, printJson, say } from '../output.js';
import { printDiff } from '../show/sections.js';

interface Options {
  dryRun?: boolean;
  acceptRisk?: boolean;
  note?: string;
  json?: boolean;
}

export function importCommand(program: Command): void {
  program
    .command('import')
    .description('Retry the items of an export that you have edited, each with its own changes')
    .argument('<file>', 'CSV, xlsx or JSON Lines; - for standard input')
    .option('--dry-run', 'only show what would change')
    .option('--accept-risk', 'also send items whose earlier call may have taken effect')
    .option('--note <text>', 'a note for the record')
    .option('--json', 'print JSON')
    .action(importFile);
}

async function importFile(file: string, { json, dryRun = false, ...options }: Options): Promise<void> {
  const { edits, problems } = await read(file);
  const receipts: EditsReceipt[] = [];
  for (let start = 0; start < edits.length; start += MAX_BATCH_ITEMS) {
    const body = { ...options, edits: edits.slice(start, start + MAX_BATCH_ITEMS), actor: actor() };
    const checked = await callApi<EditsReceipt>('POST', '/v1/edits', { body: { ...body, dryRun: true } });
    const isMoot = dryRun || checked.items.length === 0;
    receipts.push(isMoot ? checked : await callApi('POST', '/v1/edits', { body }));
  }
  const items = receipts.flatMap((receipt) => receipt.items);
  const refused = receipts.flatMap((receipt) => receipt.refused);
  const batchIds = receipts.flatMap(({ batchId }) => batchId ?? []);
  const unchanged = receipts.reduce((sum, receipt) => sum + receipt.unchanged, 0);
  if (refused.length + problems.length > 0) process.exitCode = 1;
  if (json) return printJson({ batchIds, items, refused, unchanged, problems });

  for (const { id, diff, marked } of items)
    printDiff(marked ? `${id}, whose earlier call may have taken effect` : id, diff);
  for (const problem of problems) say(problem);
  for (const { id, reason } of refused) say(`${id}: ${reason}`);
  const left = `${unchanged} unchanged, ${refused.length + problems.length} refused`;
  print(`\n${counted(items.length, 'item')} ${dryRun ? 'would be' : 'will be'} retried as edited; ${left}.`);
  for (const id of batchIds) print(`Follow it with: reprise batch ${id}    (add --cancel to stop it)`);
}

async function read(file: string): Promise<EditsFile> {
  const { readEdits } = await import('../../../domain/edits/read-edits.js');
  const bytes = await (file === '-' ? buffer(process.stdin) : readFile(file)).catch((error) => {
    throw unreadable(file, error);
  });
  try {
    for (const reading = readEdits(bytes); ; ) {
      const step = reading.next();
      if (step.done) return step.value;
    }
  } catch (error) {
    throw new Error(`${nameOf(file)}: ${(error as Error).message}`);
  }
}
