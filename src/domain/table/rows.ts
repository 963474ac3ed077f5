import { IntakeError } from '../intake/refusals.js';
import type { RawNumber } from '../json/value.js';

/** A CSV file has only text. An empty cell is `''`, and a workbook's date is ISO 8601 text. */
export type Cell = string | number | RawNumber | boolean;

export interface Row {
  /** Where the row starts, from 1: a line of a CSV file, or a row of a sheet. */
  line: number;
  cells: Cell[];
  /** Why the cells cannot be trusted, as the rest of a sentence that starts with "The row". */
  problem?: string;
}

/** Rows that hold something. The reader yields nothing between them where it has worked for a while. */
export type Rows = Iterable<Row | undefined>;

export const MAX_COLUMNS = 1000;
export const MAX_CELL_LENGTH = 2 ** 20;
/** What a cell costs in memory, apart from its text. */
export const CELL_BYTES = 8;

export function isFilled(cell: Cell | undefined): boolean {
  // A long text is not searched, since each of a million cells may point to it.
  return cell !== undefined && (typeof cell !== 'string' || cell.length > 100 || cell.trim() !== '');
}

/** Takes bytes from what one file may use, and throws when none are left. */
export type Spend = (bytes: number) => void;

export function budget(maxBytes: number): Spend {
  let left = maxBytes;
  return (bytes) => {
    left -= bytes;
    if (left >= 0) return;
    const message = `The file's content is over the limit of ${maxBytes / 2 ** 20} MiB. Split it into smaller files.`;
    throw new IntakeError(message, { status: 413 });
  };
}
