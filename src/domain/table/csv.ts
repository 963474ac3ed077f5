import { isFilled, MAX_CELL_LENGTH, MAX_COLUMNS, type Row } from './rows.js';

const OPEN_QUOTE = 'has a quote that is not closed where its cell ends. Inside a quoted cell, write a quote twice';

/**
 * Reads RFC 4180 with any delimiter and any line ending. A row whose quotes are broken ends with its first line and
 * spoils no other, which a streaming parser cannot offer: it has no way back to that line.
 */
export function* csvRows(text: string, delimiter: string): Generator<Row | undefined> {
  const cellEnd = new RegExp(`[${delimiter}\\r\\n]`, 'g');
  let line = 1;
  for (let start = 0; start < text.length; ) {
    if (text[start] === '\n' || text.startsWith('\r\n', start)) {
      start += text[start] === '\n' ? 1 : 2;
      if (++line % 10_000 === 0) yield;
      continue;
    }
    const read = readRow(text, start, delimiter, cellEnd);
    const { cells, end } = typeof read === 'string' ? { cells: [], end: search(/[\r\n]/g, text, start) } : read;
    if (typeof read === 'string') yield { line, cells, problem: read };
    else yield cells.some(isFilled) && !isFence(cells) ? { line, cells } : undefined;
    const next = end + (text.startsWith('\r\r\n', end) ? 3 : text.startsWith('\r\n', end) ? 2 : 1);
    line++;
    for (let at = start; at < end; at++) if (text[at] === '\n' || (text[at] === '\r' && text[at + 1] !== '\n')) line++;
    start = next;
  }
}

/** Markdown puts one above and below a table that was copied from a chat. */
function isFence(cells: string[]): boolean {
  return cells.length === 1 && /^```\w*\s*$/.test(cells[0] ?? '');
}

function readRow(
  text: string,
  start: number,
  delimiter: string,
  cellEnd: RegExp,
): { cells: string[]; end: number } | string {
  const cells: string[] = [];
  for (let at = start; cells.length < MAX_COLUMNS; ) {
    let open = at;
    while (text[open] === ' ') open++;
    const isQuoted = text[open] === '"';
    const close = isQuoted ? closingQuote(text, open) : at;
    if (close < 0) return OPEN_QUOTE;
    const end = search(cellEnd, text, close);
    if (isQuoted && text.slice(close + 1, end).trim() !== '') return OPEN_QUOTE;
    const cell = isQuoted ? text.slice(open + 1, close).replaceAll('""', '"') : text.slice(at, end);
    // Exports write ="007" so that Excel keeps the zeros.
    cells.push(/^="[^"]*"$/.test(cell) ? cell.slice(2, -1) : cell);
    if (text[end] !== delimiter) return { cells, end };
    at = end + 1;
  }
  return `has more than ${MAX_COLUMNS} cells`;
}

function closingQuote(text: string, open: number): number {
  let at = text.indexOf('"', open + 1);
  while (at >= 0 && text[at + 1] === '"' && at - open < MAX_CELL_LENGTH) at = text.indexOf('"', at + 2);
  return at - open < MAX_CELL_LENGTH ? at : -1;
}

function search(pattern: RegExp, text: string, from: number): number {
  pattern.lastIndex = from;
  return pattern.test(text) ? pattern.lastIndex - 1 : text.length;
}
