import type { Command } from 'commander';
import { tryParseJson } from '../../../domain/json/text.js';
import { isObject, type Json, numberFrom } from '../../../domain/json/value.js';
import type { BatchReceipt } from '../../../recovery/decisions/batches.js';
import type { Preview, RepairView } from '../../../recovery/views/repairs.js';
import { actor, callApi, pathOf } from '../api.js';
import { nameOf, readText } from '../input.js';
import { print, printJson, printTable, say } from '../output.js';
import { refuseUnseenDoubts, selectionOption } from '../seen.js';
import { diffLines, printSection } from '../show/sections.js';
import { printReceipt } from './batch.js';

interface ApplyOptions {
  preview?: boolean;
  selection?: string;
  remember?: boolean;
  note?: string;
  json?: boolean;
}

export function repairCommands(program: Command): void {
  const repairs = program.command('repairs').description('List, revoke or write repairs');
  repairs
    .command('list', { isDefault: true })
    .description('List the repairs that have been tried or learned')
    .option('--json', 'print JSON')
    .action(list);
  repairs
    .command('revoke')
    .description('Give a repair to no more items')
    .argument('<id>')
    .action(async (id: string) => {
      await callApi('DELETE', pathOf(id, 'repairs'));
      print(`${id} is revoked.`);
    });
  repairs
    .command('apply')
    .description("Apply your own steps to an incident's items, and retry them")
    .argument('<incident>')
    .argument('<file>', 'a list of steps in JSON or YAML; - for standard input')
    .option('--preview', 'only show what the steps would change')
    .addOption(selectionOption())
    .option('--remember', 'give later items with this fault the same steps, unasked')
    .option('--note <text>', 'a note for the record')
    .option('--json', 'print JSON')
    .action(apply);
}

async function list({ json }: { json?: boolean }): Promise<void> {
  const reply = await callApi<{ items: RepairView[] }>('GET', '/v1/repairs');
  if (json) return printJson(reply);
  if (reply.items.length === 0) return say('No repairs.');
  const rows = reply.items.map((each) => [
    each.id,
    each.state,
    each.author,
    each.source,
    each.successes,
    each.failures,
    each.description,
  ]);
  printTable(['id', 'state', 'author', 'source', 'worked', 'failed', 'steps'], rows);
}

async function apply(incident: string, file: string, { json, selection, ...options }: ApplyOptions): Promise<void> {
  const asked = { ...options, steps: await readSteps(file), actor: actor() };
  const path = pathOf(incident, 'incidents');
  const send = (more: object): Promise<BatchReceipt & { examples: Preview[] }> =>
    callApi('POST', `${path}/repair`, { body: { ...asked, ...more } });
  let selectionId = selection;
  if (!options.preview && selectionId === undefined) {
    const counted = await send({ preview: true });
    await refuseUnseenDoubts(path, counted);
    selectionId = counted.selectionId;
  }
  const reply = await send({ selectionId });
  if (json) return printJson(reply);
  printReceipt(reply);
  for (const example of reply.examples.slice(0, options.preview ? undefined : 1)) {
    printSection(
      example.id,
      'diff' in example ? diffLines(example.diff) : example.refused.map((why) => `Refused: ${why}`),
    );
  }
}

async function readSteps(file: string): Promise<Json> {
  const text = await readText(file);
  const document = tryParseJson(text) ?? (await parseYaml(text, file));
  return isObject(document) ? (document.steps ?? [document]) : document;
}

/** A step may set a 64-bit id, which must keep its digits. */
async function parseYaml(text: string, file: string): Promise<Json> {
  const parsed = (await import('yaml')).parseDocument(text, { intAsBigInt: true });
  if (parsed.errors[0]) throw new Error(`${nameOf(file)} is neither JSON nor YAML: ${parsed.errors[0].message}`);
  return parsed.toJS({ reviver: (_key, value) => (typeof value === 'bigint' ? numberFrom(String(value)) : value) });
}
