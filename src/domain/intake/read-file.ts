import type { CallOutcome } from '../classify/verdict.js';
import { isWorkbook, readTable, type Table } from '../table/read-table.js';
import { errorColumn } from './columns.js';
import { decodeText } from './decode.js';
import { type Problem, splitRecords, type TextRecord } from './records.js';
import { IntakeError } from './refusals.js';
import { tableRecords } from './table-records.js';

export interface FileOptions {
  source?: string;
  /** The cause and the outcome of items that state no cause. */
  error?: string;
  outcome?: CallOutcome;
  errorColumn?: string;
  sheet?: string;
  encoding?: string;
  /** Its name or its media type says so. */
  isTable?: boolean;
  /** More are refused with 413. */
  maxItems?: number;
  /** Of the failures that a table's rows become. A workbook may unpack to four times as much. */
  maxBytes: number;
  /** Gives the whole entries of a list that is broken further on, where otherwise it is refused. */
  salvage?: boolean;
}

/** A failure as the webhook takes it, or what could not be read at that line. */
export type FileRecord = TextRecord | Problem;

export interface FileReading {
  batch: boolean;
  records: FileRecord[];
  table?: Omit<Table, 'rows'> & { errorColumn?: string; succeeded: number };
}

/** Reads JSON, CSV or xlsx into records, in short steps. Throws an IntakeError where no part of it can be read. */
export function* readFailures(bytes: Uint8Array, options: FileOptions): Generator<undefined, FileReading> {
  const { maxItems = Infinity, maxBytes, sheet, encoding } = options;
  if (isWorkbook(bytes) || !looksLikeJson(bytes, options)) {
    const isHeader = (names: string[]): boolean => errorColumn(names, options.errorColumn) >= 0;
    const table = yield* readTable(bytes, { isHeader, sheet, encoding, maxRows: maxItems, maxBytes: 4 * maxBytes });
    const { rows, ...facts } = table;
    const named = table.columns[errorColumn(table.columns, options.errorColumn)];
    const isMeant = options.isTable || (options.errorColumn ?? options.error ?? options.outcome) !== undefined;
    if (isWorkbook(bytes) || isMeant || (named !== undefined && table.columns.length > 1)) {
      const { records, succeeded } = yield* tableRecords(table, options);
      return { batch: true, records, table: { ...facts, errorColumn: named, succeeded } };
    }
  }
  const split = splitRecords(decodeText(bytes), maxItems, options.salvage);
  const records: FileRecord[] = [];
  for (const record of split.records) {
    if (split.batch) yield;
    if (records.push(record) <= maxItems) continue;
    const message = `The request is over the limit of ${maxItems} items. Send it in smaller batches.`;
    throw new IntakeError(message, { status: 413 });
  }
  return { batch: split.batch, records };
}

/** JSON may follow a comment or a broken line. The zeros of UTF-16 are dropped, so that any encoding can be judged. */
function looksLikeJson(bytes: Uint8Array, { isTable }: FileOptions): boolean {
  const start = Buffer.from(bytes.subarray(0, 2048))
    .toString('latin1')
    .replace(/[\0\x80-\xff]/g, '');
  return /^\s*(?:\{|\[\s*[{\]]|$)/.test(start) || (!isTable && /^(?:\[\s*)?\{\s*"[^"]/m.test(start));
}
