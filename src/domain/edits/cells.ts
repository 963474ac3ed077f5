import { spreadsheetText } from '../export.js';
import { stringifyJson, tryParseJson } from '../json/text.js';
import { entriesOf, isObject, type Json, type Path, RawNumber, valueAt } from '../json/value.js';
import { Draft } from '../repair/draft.js';
import { expandPointer, toPointer } from '../repair/pointer.js';
import type { CompiledSchema } from '../repair/schema.js';
import { keywordAt } from '../repair/schema-faults.js';

/** A payload as a row of a table: the text of each field by its JSON Pointer. A list is one cell, as JSON. */
export type Cells = Record<string, string>;

const MOST_CELLS = 500;

export function cellsOf(payload: Json): Cells {
  const cells: [string, string][] = [];
  const add = (value: Json, path: Path): void => {
    if (cells.length >= MOST_CELLS) return;
    if (isObject(value)) for (const [key, member] of entriesOf(value)) add(member, [...path, key]);
    else if (path.length > 0) cells.push([toPointer(path), textOfCell(value)]);
  };
  add(payload, []);
  return Object.fromEntries(cells);
}

function textOfCell(value: Json | undefined): string {
  return typeof value === 'string' ? value : value === undefined || value === null ? '' : stringifyJson(value);
}

/** A cell that cannot be read. */
export class CellError extends Error {}

/** The payload with the cells that differ from it written in. An emptied cell removes its field. */
export function withCells(payload: Json, cells: Cells, schema?: CompiledSchema): Json {
  const draft = new Draft(payload);
  for (const [pointer, text] of Object.entries(cells)) {
    const [path] = pointer.includes('/*') ? [] : expandPointer(payload, pointer);
    const held = path && valueAt(payload, path);
    // Another row's field may be this one's object, whose members have columns of their own.
    if (isUnchanged(text, held) || (text === '' && isObject(held))) continue;
    if (!path) throw new CellError(`${pointer} has no place in the payload`);
    const declared = schema && keywordAt(schema, path, 'type');
    const edit =
      text === ''
        ? draft.remove(path, held ?? null)
        : draft.put(path, held, valueOfCell(pointer, text, held, declared));
    if (edit?.obstacle) throw new CellError(`${pointer} ${edit.obstacle}`);
  }
  return draft.payload;
}

/** A cell comes back as it was exported, or as a spreadsheet respells it. */
function isUnchanged(text: string, held: Json | undefined): boolean {
  const shown = textOfCell(held);
  const exported = spreadsheetText(shown);
  const plain = (each: string): string => each.replace(/\r\n?/g, '\n');
  if ([shown, exported, exported.replace(/^'/, '')].map(plain).includes(plain(text))) return true;
  const isNumber = typeof held === 'number' || held instanceof RawNumber;
  // A spreadsheet drops the zero of 10.50.
  if (isNumber) return shown.length <= 15 && text.trim() !== '' && Number(text) === Number(shown);
  return typeof held === 'boolean' && text.toLowerCase() === shown;
}

/** A field keeps its type, unless the schema declares another. A new one is text unless it reads as JSON. */
function valueOfCell(pointer: string, text: string, held: Json | undefined, declared: Json | undefined): Json {
  const isMarked = text.startsWith("'") && spreadsheetText(text.slice(1)) === text;
  const bare = isMarked ? text.slice(1) : text;
  if (/^-?\d(?:\.\d+)?E\+\d+$/.test(bare))
    throw new CellError(`${pointer} looks like a number that a spreadsheet has rounded. Write all its digits`);
  const types = [declared ?? []].flat();
  const isNew = (held ?? null) === null;
  if (types.length > 0 ? types.includes('string') : typeof held === 'string' || (isNew && isMarked)) return bare;
  const value = tryParseJson(/^(?:true|false)$/i.test(bare) ? bare.toLowerCase() : bare);
  if (value !== undefined) return value;
  if (isNew && types.length === 0) return bare;
  throw new CellError(`${pointer} takes a number, a truth value or JSON. To make it text, put it in double quotes`);
}
