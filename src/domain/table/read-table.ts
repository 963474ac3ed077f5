import { IntakeError } from '../intake/refusals.js';
import { csvRows } from './csv.js';
import { decodeTable } from './encoding.js';
import { distinctNames, findHeader, HEAD_ROWS, type IsHeader, namesOf } from './header.js';
import { budget, CELL_BYTES, isFilled, type Row, type Rows, type Spend } from './rows.js';
import { readSheets } from './xlsx.js';

export interface TableOptions {
  /** Helps to find the header, the delimiter and the sheet. A table is given even where no row passes. */
  isHeader?: IsHeader;
  /** Of a CSV file that is neither Unicode nor Windows-1252. */
  encoding?: string;
  sheet?: string;
  /** More rows are refused with 413. */
  maxRows?: number;
  /** Likewise, of what is unpacked and of what the cells hold. The default suits a server. */
  maxBytes?: number;
}

export type Layout =
  { format: 'csv'; encoding: string; delimiter: string } | { format: 'xlsx'; sheet: string; otherSheets: string[] };

export interface Table {
  layout: Layout;
  headerLine: number;
  /** Trimmed and distinct. */
  columns: string[];
  /** Without empty rows and repeats of the header. A row may have fewer cells than there are columns. */
  rows: Row[];
}

const DELIMITERS = [',', ';', '\t', '|'];
const SAMPLE_LENGTH = 256 * 1024;

export function isWorkbook(bytes: Uint8Array): boolean {
  return bytes[0] === 0x50 && bytes[1] === 0x4b && bytes[2] === 3 && bytes[3] === 4;
}

/**
 * Reads a CSV file or an xlsx workbook, told apart by content, in short steps: run it with `inSlices`. A bad row has
 * a `problem`, and only a file that cannot be read at all throws, with an IntakeError.
 */
export function* readTable(bytes: Uint8Array, options: TableOptions = {}): Generator<undefined, Table> {
  const { isHeader = () => false, maxBytes = 64 * 2 ** 20, maxRows = Infinity } = options;
  const spend = budget(maxBytes);
  const open = isWorkbook(bytes) ? openSheet : openCsv;
  const { layout, rows } = yield* open(bytes, { ...options, isHeader }, spend);
  const header = findHeader(yield* headOf(rows(), spend), isHeader);
  if (!header) return { layout, headerLine: 1, columns: [], rows: [] };

  const names = namesOf(header);
  // Where the header has a space after each delimiter, that space is no part of a value either.
  const isSpaced = layout.format === 'csv' && header.cells.slice(1).every((cell) => /^ \S/.test(String(cell)));
  const body: Row[] = [];
  for (const row of rows()) {
    yield;
    spend(sizeOf(row));
    if (!row || row.line <= header.line) continue;
    if (namesOf(row).every((name, index) => name === (names[index] ?? '')) && row.cells.length >= names.length)
      continue;
    // A sheet's cells cannot slip into the next column, as they do in CSV after a stray delimiter.
    if (layout.format === 'xlsx') while (names.length < row.cells.length) names.push('');
    else if (row.cells.slice(names.length).some(isFilled))
      row.problem ??= `has ${row.cells.length} cells, and the header has ${names.length}. Put quotes around a cell that holds the delimiter`;
    if (body.push(row) > maxRows)
      throw new IntakeError(`The table is over the limit of ${maxRows} rows.`, { status: 413 });
  }
  // An unnamed column that holds nothing is a margin, or a delimiter at the end of each line.
  const used = names.map(Boolean);
  for (const { cells } of body) {
    for (const [index, cell] of cells.entries()) used[index] ||= index < names.length && isFilled(cell);
    yield;
  }
  const isUsed = (_: unknown, index: number): boolean => used[index] === true;
  for (const row of body) {
    if (isSpaced) row.cells = row.cells.map((cell, index) => (index > 0 ? String(cell).replace(/^ /, '') : cell));
    row.cells = row.cells.filter(isUsed);
    yield;
  }
  return { layout, headerLine: header.line, columns: distinctNames(names).filter(isUsed), rows: body };
}

type Opening = Generator<undefined, { layout: Layout; rows(): Rows }>;
type Wanted = TableOptions & { isHeader: IsHeader };

function* openCsv(bytes: Uint8Array, { encoding: given, isHeader }: Wanted, spend: Spend): Opening {
  const { text: whole, encoding, isDamaged } = decodeTable(bytes, given);
  // Excel's hint gives way to an empty line, so that lines keep their numbers.
  const [hint = '', stated] = /^"?sep=([,;\t|])"?[,;\t|]*(?=[\r\n])/i.exec(whole) ?? [];
  const text = whole.slice(hint.length);
  let best = { delimiter: stated ?? ',', score: 0 };
  for (const delimiter of stated ? [] : DELIMITERS) {
    const head = yield* headOf(csvRows(text.slice(0, SAMPLE_LENGTH), delimiter), spend);
    const header = findHeader(head, isHeader);
    if (!header || header.cells.length < 2) continue;
    const width = header.cells.length;
    const alike = head.filter(({ cells }) => cells.length === width).length;
    const score = (isHeader(namesOf(header)) ? HEAD_ROWS : 0) + alike + 1 - 1 / width;
    if (score > best.score) best = { delimiter, score };
  }
  const { delimiter } = best;
  function* rows(): Rows {
    for (const row of csvRows(text, delimiter)) {
      if (isDamaged && row?.cells.some((cell) => String(cell).includes('\ufffd')))
        row.problem = `has a byte that is not ${encoding.toUpperCase()}, as when files of two encodings are joined`;
      yield row;
    }
  }
  return { layout: { format: 'csv', encoding, delimiter }, rows };
}

/** The sheet that is asked for, or else the first with the header, or else the first that holds something. */
function* openSheet(bytes: Uint8Array, { sheet: asked, isHeader }: Wanted, spend: Spend): Opening {
  const sheets = yield* readSheets(bytes, spend);
  const found: { sheet: (typeof sheets)[number]; hasHeader: boolean }[] = [];
  for (const sheet of sheets) {
    if (asked === undefined ? sheet.isHidden : sheet.name.toLowerCase() !== asked.toLowerCase()) continue;
    const header = findHeader(yield* headOf(sheet.rows(), spend), isHeader);
    if (header || asked !== undefined) found.push({ sheet, hasHeader: !!header && isHeader(namesOf(header)) });
  }
  const { sheet } = found.find(({ hasHeader }) => hasHeader) ?? found[0] ?? {};
  if (!sheet && asked === undefined) throw new IntakeError('The workbook is empty.');
  if (!sheet) {
    const names = sheets.map(({ name }) => name.slice(0, 31)).join(', ');
    throw new IntakeError(`sheet is not in the workbook, which has: ${names}.`, { field: 'sheet' });
  }
  const otherSheets = found.filter((each) => each.sheet !== sheet).map((each) => each.sheet.name);
  return { layout: { format: 'xlsx', sheet: sheet.name, otherSheets }, rows: sheet.rows };
}

function* headOf(rows: Rows, spend: Spend): Generator<undefined, Row[]> {
  const head: Row[] = [];
  for (const row of rows) {
    spend(sizeOf(row));
    if (row && head.push(row) >= HEAD_ROWS) break;
    yield;
  }
  return head;
}

/** A workbook's cells can all point to one long text, so their size is not that of the file. */
function sizeOf(row: Row | undefined): number {
  return (row?.cells ?? []).reduce<number>((sum, cell) => sum + CELL_BYTES + String(cell).length, 8 * CELL_BYTES);
}
