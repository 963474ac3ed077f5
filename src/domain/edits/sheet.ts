import { textCell } from '../export.js';
import type { Cells } from './cells.js';

/** Items as a table with a column for each field of their payloads, to be edited in a grid or a spreadsheet. */
export interface Sheet {
  /** JSON Pointers: first the fields that the errors name, whether or not any item has them. */
  columns: string[];
  rows: { id: string; version: number; marked: boolean; cells: Cells }[];
  nextCursor: string | null;
}

const MOST_COLUMNS = 900;

/** The sheet as CSV, a page at a time. It is read twice, as the header must name the columns of every page. */
export async function* sheetCsv(read: (cursor?: string) => Promise<Sheet>): AsyncGenerator<string> {
  const seen = new Set<string>();
  for await (const page of pagesOf(read)) for (const column of page.columns) seen.add(column);
  const columns = [...seen].slice(0, MOST_COLUMNS);
  yield `\ufeff${['id', 'version', ...columns.map(textCell)].join(',')}\r\n`;
  for await (const { rows } of pagesOf(read)) {
    const lines = rows.map(({ id, version, cells }) => [id, version, ...columns.map((name) => cell(cells[name]))]);
    yield lines.map((line) => `${line.join(',')}\r\n`).join('');
  }
}

/** A spreadsheet leaves a short whole number as it is, so that needs no mark. */
function cell(text = ''): string {
  return /^(?:0|[1-9]\d{0,9})?$/.test(text) ? text : textCell(text);
}

async function* pagesOf(read: (cursor?: string) => Promise<Sheet>): AsyncGenerator<Sheet> {
  let cursor: string | undefined;
  do {
    const page = await read(cursor);
    yield page;
    cursor = page.nextCursor ?? undefined;
  } while (cursor);
}
