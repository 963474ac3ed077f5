import { type FileOptions, type FileReading, type FileRecord, readFailures } from '../../../domain/intake/read-file.js';
import type { Hints } from '../../../domain/intake/read-report.js';
import { faultOf, type Problem, withColumn } from '../../../domain/intake/records.js';
import { IntakeError, MAX_ITEM_BYTES } from '../../../domain/intake/refusals.js';
import { inSlices } from '../../../recovery/share.js';
import { nameOf, readBytes, unreadable } from '../input.js';
import { counted, say } from '../output.js';

export type SubmitOptions = Pick<Hints, 'source' | 'target' | 'tenant' | 'error' | 'outcome' | 'run'> &
  Pick<FileOptions, 'errorColumn' | 'sheet' | 'encoding'> & { dryRun?: boolean; json?: boolean };

export interface Submitted extends FileReading {
  file: string;
}

const MAX_TABLE_BYTES = 256 * 2 ** 20;
const MOST_LINES_NAMED = 10;

export async function readSubmitted(file: string, options: SubmitOptions): Promise<Submitted> {
  const bytes = await readBytes(file);
  const isTable = /\.[ct]sv$/i.test(file);
  let reading: FileReading;
  try {
    reading = await inSlices(readFailures(bytes, { ...options, isTable, maxBytes: MAX_TABLE_BYTES, salvage: true }));
  } catch (error) {
    if (!(error instanceof IntakeError)) throw error;
    const flag = error.field?.replace(/[A-Z]/, (capital) => `-${capital.toLowerCase()}`);
    throw unreadable(file, new Error(flag ? `${error.message} See --${flag}.` : error.message));
  }
  for (const warning of warnings(reading, options)) say(`${nameOf(file)}: ${warning}`);
  if (reading.records.length === 0) throw new Error(`There are no failures in ${nameOf(file)}.`);
  return { ...reading, file };
}

/** What is left out or guessed at, which nobody should find out later. */
function* warnings({ table }: FileReading, { error, outcome }: SubmitOptions): Generator<string> {
  if (!table) return;
  const { layout, errorColumn, succeeded, columns } = table;
  if (layout.format === 'xlsx' && layout.otherSheets.length > 0)
    yield `Only the sheet "${layout.sheet}" is read. Name another with --sheet: ${layout.otherSheets.join(', ')}.`;
  if (errorColumn === undefined && error === undefined && outcome === undefined && columns.length > 0)
    yield 'No error column was found, so every column is data and each row waits for a person. See --error-column.';
  if (succeeded > 0) yield `Left out as marked successful: ${counted(succeeded, 'row')}.`;
}

/** A broken record is kept out of a request, where it could spoil the list around it. */
export function checked(record: FileRecord): FileRecord {
  if ('problem' in record) return record;
  if (Buffer.byteLength(record.text) <= MAX_ITEM_BYTES) return faultOf(record) ?? record;
  return { line: record.line, problem: 'The item is over the limit of 1 MiB.' };
}

/** Says each cause once, with the places that have it. */
export function sayProblems(file: string, problems: readonly Problem[]): void {
  const byCause = new Map<string, Problem[]>();
  for (const each of problems) {
    const alike = byCause.get(each.problem) ?? [];
    byCause.set(each.problem, alike);
    alike.push(each);
  }
  for (const [cause, alike] of byCause) {
    const named = alike.slice(0, MOST_LINES_NAMED);
    const places = named.map(({ line }) => `line ${line}`).join(', ');
    const more = alike.length > named.length ? ` and ${alike.length - named.length} more` : '';
    say(`${nameOf(file)}, ${places}${more}: ${alike[0] && !alike[1] ? withColumn(alike[0]) : cause}`);
    process.exitCode = 1;
  }
}
