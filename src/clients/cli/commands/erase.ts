import { createInterface } from 'node:readline';
import type { Command } from 'commander';
import type { ErasurePreview, ErasureView } from '../../../recovery/erasure/erase.js';
import { actor, callApi } from '../api.js';
import { UsageError } from '../errors.js';
import { counted, print, printJson, printTable, say } from '../output.js';

interface Options {
  match?: string;
  yes?: boolean;
  dryRun?: boolean;
  note?: string;
  json?: boolean;
}

export function eraseCommands(program: Command): void {
  program
    .command('erase')
    .description("Remove one customer's data for good, after a preview. Counts and an audit line stay")
    .argument('[id]', 'a failure, or an incident for all its items')
    .option('--match <text>', 'every item that holds this value, such as an email address')
    .option('--yes', 'do not ask for confirmation')
    .option('--dry-run', 'only show the preview')
    .option('--note <text>', 'a note for the audit line, such as the number of the request')
    .option('--json', 'print JSON')
    .action(erase);
  program
    .command('erasures')
    .description('List the audit lines of past erasures')
    .option('--json', 'print JSON')
    .action(async ({ json }: Options) => {
      const reply = await callApi<{ items: ErasureView[] }>('GET', '/v1/erasures');
      if (json) return printJson(reply);
      if (reply.items.length === 0) return say('No erasures.');
      const rows = reply.items.map(({ id, at, by, method, items, note }) => [id, at, by, method, items, note]);
      printTable(['id', 'at', 'by', 'method', 'items', 'note'], rows);
    });
}

async function erase(id: string | undefined, { match, yes, dryRun, note, json }: Options): Promise<void> {
  if ((id === undefined) === (match === undefined)) throw new UsageError('Give either an id or --match.');
  const preview = await callApi<ErasurePreview>('POST', '/v1/erasures/preview', { body: { id, match } });
  if (json && dryRun) return printJson(preview);
  for (const line of describe(preview)) (json ? say : print)(line);
  if (dryRun) return;
  // With no item, an alert or a conversation may still hold the value. So it goes ahead all the same.
  if (!yes && !(await isConfirmed()))
    throw new Error('Nothing was erased. To go ahead without being asked, add --yes.');
  const body = { id, match, previewId: preview.previewId, note, actor: actor() };
  const erasure = await callApi<ErasureView>('POST', '/v1/erasures', { body });
  if (json) printJson(erasure);
  else print(`Erased the data of ${counted(erasure.items, 'item')}. The audit line is ${erasure.id}.`);
}

function* describe({
  items,
  incidents,
  texts,
  undelivered,
  marked,
  halfDone,
  examples,
  warnings,
}: ErasurePreview): Generator<string> {
  yield `This erases the data of ${counted(items, 'item')}, and the analyses and alerts of ${counted(incidents, 'incident')}.`;
  for (const { id, status, receivedAt, source, matchedIn } of examples)
    yield `  ${id}  ${status.padEnd(17)}  ${receivedAt}  ${source}${matchedIn ? `  matched in: ${matchedIn.join(', ')}` : ''}`;
  if (items > examples.length) yield `  and ${items - examples.length} more`;
  if (texts > 0) yield `The value is cut out of ${counted(texts, 'other text')}, such as notes and titles.`;
  if (undelivered > 0) yield `${counted(undelivered, 'item')} will be dismissed, and never delivered.`;
  if (marked > 0)
    yield `For ${counted(marked, 'item')} a call may have taken effect, which can then no longer be checked.`;
  if (halfDone > 0) yield `${counted(halfDone, 'saga')} will stay half done, and can then no longer be undone.`;
  yield* warnings;
}

async function isConfirmed(): Promise<boolean> {
  process.stderr.write('This cannot be undone. Erase? [y/N] ');
  const lines = createInterface({ input: process.stdin });
  const { value = '' } = await lines[Symbol.asyncIterator]().next();
  lines.close();
  if (!process.stdin.isTTY) say('');
  return /^y(?:es)?$/i.test(value.trim());
}
