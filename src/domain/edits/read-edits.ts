import { EXPORT_COLUMNS } from '../export.js';
import { decodeText } from '../intake/decode.js';
import { splitRecords } from '../intake/records.js';
import { IntakeError } from '../intake/refusals.js';
import { JsonError, MAX_DEPTH, parseJson } from '../json/text.js';
import { isObject, type Json, type JsonObject } from '../json/value.js';
import { toPointer } from '../repair/pointer.js';
import { isWorkbook, readTable } from '../table/read-table.js';
import type { Cells } from './cells.js';

/** A person's change to one item: some cells of its payload, or the payload whole as an export gives it. */
export interface ItemEdit {
  id: string;
  version?: number;
  cells?: Cells;
  payload?: Json;
  patchedPayload?: Json;
}

export interface EditsFile {
  edits: ItemEdit[];
  /** The rows that could not be read, each with its line. */
  problems: string[];
}

type Entry = { line: number; read(): JsonObject };

const MOST_ROWS = 100_000;

/** Reads an export that a person has edited: CSV, xlsx or JSON Lines. Run it with `inSlices`. */
export function* readEdits(bytes: Uint8Array): Generator<undefined, EditsFile> {
  const head = Buffer.from(bytes.subarray(0, 200)).toString('latin1');
  const isJson = !isWorkbook(bytes) && /^[\s\0\xef\xbb\xbf\xfe\xff]*[{[]/.test(head);
  const entries = isJson ? jsonEntries(decodeText(bytes)) : yield* tableEntries(bytes);
  const found = new Map<string, { line: number; edit?: ItemEdit }>();
  const problems: string[] = [];
  for (const { line, read } of entries) {
    yield;
    try {
      const edit = editOf(read());
      const earlier = found.get(edit.id);
      found.set(edit.id, earlier ? { line: earlier.line } : { line, edit });
      if (earlier) throw new IntakeError(`has the same id as line ${earlier.line}, so neither is used`);
    } catch (error) {
      if (!(error instanceof IntakeError || error instanceof JsonError)) throw error;
      problems.push(`Line ${line} ${error.message}.`);
    }
  }
  if (found.size + problems.length === 0) throw new IntakeError('The file holds no rows.');
  return { edits: [...found.values()].flatMap(({ edit }) => edit ?? []), problems };
}

function editOf({ id, version = null, cells, payload, patchedPayload }: JsonObject): ItemEdit {
  if (typeof id !== 'string' || !/^\w{1,100}$/.test(id.trim())) throw new IntakeError("has no item's id");
  const number = version === null || version === '' ? undefined : Number(version);
  if (number !== undefined && !(Number.isSafeInteger(number) && number >= 0))
    throw new IntakeError('has a version that is not a whole number');
  const whole = { payload: payload ?? undefined, patchedPayload: patchedPayload ?? undefined };
  return { id: id.trim(), version: number, cells: cells as Cells | undefined, ...whole };
}

function* jsonEntries(text: string): Generator<Entry> {
  for (const { text: record, line } of splitRecords(text).records) {
    const read = (): JsonObject => {
      const value = parseJson(record, MAX_DEPTH + 2);
      if (!isObject(value)) throw new IntakeError('is not an object');
      const { cells: _, ...exported } = value;
      return exported;
    };
    yield { line, read };
  }
}

function* tableEntries(bytes: Uint8Array): Generator<undefined, Entry[]> {
  const isHeader = (names: string[]): boolean => names.some((name) => name.toLowerCase() === 'id');
  const { columns, rows } = yield* readTable(bytes, { isHeader, maxRows: MOST_ROWS });
  if (!isHeader(columns)) throw new IntakeError('The file has no column "id". Start from an export.');
  const names = columns.map(meaningOf);
  if (!names.some((name) => name.startsWith('/') || /payload$/i.test(name)))
    throw new IntakeError('The file has no column for the payload or for any of its fields.');
  return rows.map(({ line, cells: row, problem }) => ({
    line,
    read(): JsonObject {
      if (problem) throw new IntakeError(problem);
      const texts = Object.fromEntries(names.map((name, index) => [name, String(row[index] ?? '')]));
      const cells = Object.fromEntries(Object.entries(texts).filter(([name]) => name.startsWith('/')));
      const json = (name: string): Json => {
        const text = texts[name]?.replace(/^'/, '').trim();
        return text ? parseJson(text) : null;
      };
      const { id = '', version = '' } = texts;
      return { id, version, cells, payload: json('payload'), patchedPayload: json('patchedPayload') };
    },
  }));
}

/** A heading as a column of the export, or as the pointer of a field. */
function meaningOf(heading: string, index: number, headings: string[]): string {
  const own = EXPORT_COLUMNS.find((name) => name.toLowerCase() === heading.toLowerCase());
  if (own) return own;
  const repeated = /^(.*) \(\d+\)$/s.exec(heading)?.[1];
  if (repeated && headings.includes(repeated) && heading.endsWith(`(${index + 1})`))
    throw new IntakeError(`The column ${repeated.slice(0, 100)} is there twice.`);
  if (heading.startsWith('/')) return heading;
  if (heading.startsWith('payload.')) return toPointer(heading.split('.').slice(1));
  throw new IntakeError(
    `The column "${heading.slice(0, 100)}" is not one of an export's. To send it, name it as a field, such as /email. Otherwise delete it.`,
  );
}
