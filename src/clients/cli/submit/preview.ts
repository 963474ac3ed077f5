import { classify } from '../../../domain/classify/classify.js';
import type { CallOutcome } from '../../../domain/classify/verdict.js';
import { errorText, type Report } from '../../../domain/failure.js';
import { readReport } from '../../../domain/intake/read-report.js';
import type { Problem } from '../../../domain/intake/records.js';
import { IntakeError } from '../../../domain/intake/refusals.js';
import { parseJson, stringifyJson } from '../../../domain/json/text.js';
import type { Json } from '../../../domain/json/value.js';
import { maskJson } from '../../../domain/mask/mask.js';
import { loadParts } from '../../../features/index.js';
import { counted, print, printJson, printTable } from '../output.js';
import { checked, type SubmitOptions, type Submitted, sayProblems } from './file.js';

interface Shown extends Pick<Report, 'source' | 'target' | 'tenant' | 'error' | 'payloadDoubt'> {
  line: number;
  outcome: CallOutcome;
  payload?: Json;
}

const MOST_SHOWN = 20;
const DELIMITERS: Record<string, string> = { ',': 'commas', ';': 'semicolons', '\t': 'tabs', '|': 'bars' };

/** Reads each record as the service would, with no service and no config. */
export async function preview({ file, records, table }: Submitted, options: SubmitOptions): Promise<void> {
  const shapes = (await loadParts('config')).flatMap(({ reportShapes = [] }) => reportShapes);
  const items: Shown[] = [];
  const problems: Problem[] = [];
  for (const record of records.map(checked)) {
    try {
      if ('problem' in record) problems.push(record);
      else items.push(shown(record.line, readReport(record.text, options, [], shapes)));
    } catch (error) {
      if (!(error instanceof IntakeError)) throw error;
      problems.push({ line: record.line, problem: error.message });
    }
  }
  if (options.json) printJson({ table, items, problems });
  else {
    if (table) print(`${describe(table)}\n`);
    printItems(items);
    print(`${counted(items.length, 'item')} read and ${problems.length} refused. Nothing was posted.`);
  }
  sayProblems(file, problems);
}

function shown(line: number, { source, target, tenant, error, payload, payloadDoubt }: Report): Shown {
  const { outcome } = classify(error, { now: Date.now() });
  const masked = payload === undefined ? undefined : maskJson(parseJson(payload));
  return { line, source, target, tenant, error, outcome, payload: masked, payloadDoubt };
}

function describe({ layout, headerLine, errorColumn }: NonNullable<Submitted['table']>): string {
  const form =
    layout.format === 'xlsx'
      ? `The sheet "${layout.sheet}"`
      : `CSV in ${layout.encoding} with ${DELIMITERS[layout.delimiter]}`;
  const error = errorColumn === undefined ? 'no error column' : `the error in "${errorColumn}"`;
  return `${form}, the header on line ${headerLine}, ${error}.`;
}

function printItems(items: readonly Shown[]): void {
  if (items.length === 0) return;
  printTable(
    ['line', 'source', 'target', 'outcome', 'error', 'payload'],
    items.slice(0, MOST_SHOWN).map(({ line, source, target, outcome, error, payload }) => {
      return [line, source, target, outcome, errorText(error), payload === undefined ? null : stringifyJson(payload)];
    }),
  );
  print(items.length > MOST_SHOWN ? `… and ${items.length - MOST_SHOWN} more, which --json shows.\n` : '');
  const doubtful = items.filter(({ payloadDoubt }) => payloadDoubt);
  for (const { line, payloadDoubt } of doubtful.slice(0, MOST_SHOWN))
    print(`Line ${line} will wait for a person. ${payloadDoubt}`);
}
