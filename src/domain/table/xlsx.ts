import { Parser } from 'htmlparser2';
import { IntakeError } from '../intake/refusals.js';
import { builtInFormat, customFormat, type NumberFormat, numericCell } from './number-formats.js';
import {
  CELL_BYTES,
  type Cell,
  isFilled,
  MAX_CELL_LENGTH,
  MAX_COLUMNS,
  type Row,
  type Rows,
  type Spend,
} from './rows.js';
import { damaged, unpack, zipEntries } from './zip.js';

export interface Sheet {
  name: string;
  isHidden: boolean;
  rows(): Rows;
}

type Attributes = Record<string, string | undefined>;

interface Visitor {
  open?(name: string, attributes: Attributes, parent: string | undefined): void;
  /** `text` is what its `v` and `t` elements hold, for a cell or a shared string. */
  close?(name: string, text: string): void;
}

/** Reads one XML file of the workbook in steps. A file that is not there has no elements. */
type Walk = (path: string, visitor: Visitor) => Generator<undefined, void>;

interface Lookups {
  strings: string[];
  formats: (NumberFormat | undefined)[];
  from1904: boolean;
}

const MAX_XML_DEPTH = 32;
const MAX_ATTRIBUTES = 256;
const MAX_SHEETS = 256;
const MAX_FORMATS = 4096;

/** The sheets of an xlsx workbook. Nothing is unpacked whole, and a sheet only when its rows are asked for. */
export function* readSheets(bytes: Uint8Array, spend: Spend): Generator<undefined, Sheet[]> {
  const walk = walker(bytes, spend);
  const paths = new Map<string | undefined, string>();
  yield* walk('xl/_rels/workbook.xml.rels', {
    open(_name, { Id, Type = '', Target = '' }) {
      const path = Target.startsWith('/') ? Target.slice(1) : `xl/${Target}`;
      if (paths.size < 4 * MAX_SHEETS) paths.set(Id, path).set(Type.split('/').at(-1), path);
    },
  });
  const lookups: Lookups = { strings: [], formats: [], from1904: false };
  const sheets: Sheet[] = [];
  yield* walk('xl/workbook.xml', {
    open(element, attributes) {
      const { name = '', state = 'visible', date1904 } = attributes;
      if (element === 'workbookPr' && date1904) lookups.from1904 = isTrue(date1904);
      if (element !== 'sheet' || sheets.length >= MAX_SHEETS) return;
      const path = paths.get(Object.entries(attributes).find(([key]) => key.endsWith(':id'))?.[1] ?? '') ?? '';
      sheets.push({ name, isHidden: state !== 'visible', rows: () => sheetRows(walk, path, lookups, spend) });
    },
  });
  if (sheets.length === 0)
    throw new IntakeError('The file is a zip archive, but no xlsx workbook. Unpack it, or save it as xlsx or CSV.');

  const custom = new Map<string | undefined, NumberFormat | undefined>();
  yield* walk(paths.get('styles') ?? 'xl/styles.xml', {
    open(name, { numFmtId, formatCode = '' }, parent) {
      if (parent === 'numFmts' && custom.size < MAX_FORMATS) custom.set(numFmtId, customFormat(formatCode));
      if (name === 'xf' && parent === 'cellXfs')
        lookups.formats.push(custom.has(numFmtId) ? custom.get(numFmtId) : builtInFormat(Number(numFmtId)));
    },
  });
  yield* walk(paths.get('sharedStrings') ?? 'xl/sharedStrings.xml', {
    close: (name, text) => void (name === 'si' && lookups.strings.push(unescaped(text))),
  });
  return sheets;
}

function walker(bytes: Uint8Array, spend: Spend): Walk {
  const entries = zipEntries(bytes);
  return function* (path, visitor) {
    const entry = entries.get(path.toLowerCase());
    if (!entry) return;
    const open: string[] = [];
    let text = '';
    let attributeCount = 0;
    // The parser holds a tag whole until it ends.
    let sinceTag = 0;
    const parser = new Parser(
      {
        onattribute() {
          if (++attributeCount > MAX_ATTRIBUTES) throw damaged();
        },
        onopentag(tag, attributes) {
          [attributeCount, sinceTag] = [0, 0];
          spend(CELL_BYTES);
          const name = tag.slice(tag.indexOf(':') + 1);
          if (name === 'c' || name === 'si') text = '';
          visitor.open?.(name, attributes, open.at(-1));
          if (open.push(name) > MAX_XML_DEPTH) throw damaged();
        },
        ontext(piece) {
          // rPh holds the pronunciation of Japanese text.
          if ((open.at(-1) === 'v' || open.at(-1) === 't') && open.at(-2) !== 'rPh') text += piece;
          if (text.length > MAX_CELL_LENGTH) throw damaged();
        },
        onclosetag() {
          const name = open.pop() ?? '';
          visitor.close?.(name, text);
        },
      },
      { xmlMode: true },
    );
    for (const piece of unpack(entry, spend)) {
      sinceTag += piece.length;
      if (sinceTag > 4 * MAX_CELL_LENGTH) throw damaged();
      parser.write(piece);
      yield;
    }
    if (open.length > 0) throw damaged();
  };
}

function* sheetRows(walk: Walk, path: string, lookups: Lookups, spend: Spend): Generator<Row | undefined> {
  const ready: Row[] = [];
  let row: Row = { line: 0, cells: [] };
  let cell: Attributes = {};
  let column = -1;
  let isFormula = false;
  const steps = walk(path, {
    open(name, attributes) {
      if (name === 'row') [row, column] = [{ line: Number(attributes.r) || row.line + 1, cells: [] }, -1];
      if (name === 'c') [cell, column] = [attributes, columnOf(attributes.r) ?? column + 1];
      if (name === 'c' || name === 'f') isFormula = name === 'f';
    },
    close(name, text) {
      if (name === 'row' && (row.problem || row.cells.some(isFilled))) ready.push(row);
      if (name !== 'c') return;
      if (isFormula && text === '' && cell.t !== 'str')
        row.problem = 'has a formula that was never calculated. Open the workbook in a spreadsheet and save it';
      if (text === '') return;
      if (column >= MAX_COLUMNS) row.problem = `has more than ${MAX_COLUMNS} cells`;
      else {
        spend(CELL_BYTES * Math.max(0, column - row.cells.length));
        while (row.cells.length < column) row.cells.push('');
        row.cells[column] = cellValue(text, cell, lookups);
      }
    },
  });
  for (const _ of steps) {
    yield* ready.splice(0);
    yield;
  }
}

function columnOf(reference = ''): number | undefined {
  const letters = /^[A-Z]{1,3}/.exec(reference)?.[0];
  return letters ? [...letters].reduce((sum, letter) => sum * 26 + letter.charCodeAt(0) - 64, 0) - 1 : undefined;
}

function cellValue(text: string, { t: type = 'n', s: style = '0' }: Attributes, lookups: Lookups): Cell {
  if (type === 'n') return numericCell(text, lookups.formats[Number(style)], lookups.from1904);
  if (type === 'b') return isTrue(text);
  if (type === 'd') return text.replace(/T00:00:00(?:\.0+)?Z?$/, '');
  const value = type === 's' ? lookups.strings[Number(text)] : unescaped(text);
  if (value === undefined) throw damaged();
  return value;
}

function isTrue(text: string): boolean {
  return text === '1' || text === 'true';
}

/** A character that XML cannot hold is written as `_x000D_`. */
function unescaped(text: string): string {
  return text.replace(/_x([\da-fA-F]{4})_/g, (_, code) => String.fromCharCode(Number.parseInt(code, 16)));
}
