import { type Command, Option } from 'commander';
import { stringifyJson, tryParseJson } from '../../../domain/json/text.js';
import { isObject, type Json, numberFrom } from '../../../domain/json/value.js';
import type { BatchReceipt } from '../../../recovery/decisions/batches.js';
import type { Preview, RepairView } from '../../../recovery/views/repairs.js';
import { actor, callApi, pathOf } from '../api.js';
import { UsageError } from '../errors.js';
import { nameOf, readText } from '../input.js';
import { print, printJson, printTable, say } from '../output.js';
import { refuseUnseenDoubts, selectionOption } from '../seen.js';
import { diffLines, printSection } from '../show/sections.js';
import { printEffects, printReceipt } from './batch.js';

interface ApplyOptions {
  preview?: boolean;
  selection?: string;
  remember?: boolean;
  like?: string;
  diagnosis?: boolean;
  note?: string;
  json?: boolean;
}

export function repairCommands(program: Command): void {
  const repairs = program.command('repairs').description('List, remember, revoke or write repairs');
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
    .command('remember')
    .description('Give later items with this fault a repair that has worked, unasked')
    .argument('<id>')
    .action(async (id: string) => {
      await callApi('POST', `${pathOf(id, 'repairs')}/remember`);
      print(`${id} is remembered. To end that: reprise repairs revoke ${id}`);
    });
  repairs
    .command('apply')
    .description("Apply your own steps to an incident's items, and retry them")
    .argument('<incident>')
    .argument('[file]', 'a list of steps in JSON or YAML; - for standard input')
    .option('--like <failure>', "the file is this item's payload as you have edited it: work the steps out from that")
    .addOption(new Option('--diagnosis', "take the steps that the incident's diagnosis found").conflicts('like'))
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

async function apply(incident: string, file: string | undefined, given: ApplyOptions): Promise<void> {
  const { json, selection, like, diagnosis, ...options } = given;
  if ((file === undefined) !== (diagnosis === true)) throw new UsageError('Give either a file or --diagnosis.');
  const path = pathOf(incident, 'incidents');
  const steps = await (file === undefined ? stepsOfDiagnosis(path) : like ? stepsLike(like, file) : readSteps(file));
  const asked = { ...options, steps, actor: actor() };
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
  if (like || diagnosis)
    printSection(
      'Steps',
      [steps].flat().map((step) => stringifyJson(step)),
    );
  printReceipt(reply);
  if (options.preview) return printEffects(reply, { decision: 'retry', steps });
  for (const example of reply.examples.slice(0, 1)) {
    printSection(
      example.id,
      'diff' in example ? diffLines(example.diff) : example.refused.map((why) => `Refused: ${why}`),
    );
  }
}

async function stepsOfDiagnosis(path: string): Promise<Json> {
  const { steps } = (await callApi<{ analysis: { steps: Json[] } }>('GET', path)).analysis;
  if (steps.length === 0) throw new Error('Its diagnosis found no repair. For a new one, run reprise analyse.');
  return steps;
}

async function stepsLike(failure: string, file: string): Promise<Json> {
  const payload = tryParseJson(await readText(file));
  if (payload === undefined) throw new Error(`${nameOf(file)} is not valid JSON. It must hold the edited payload.`);
  return (await callApi<{ steps: Json }>('POST', `${pathOf(failure, 'failures')}/steps`, { body: { payload } })).steps;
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
