import { digest } from '../digest.js';
import { stringifyJson, tryParseJson } from '../json/text.js';
import { canonical, isObject, type Json, type JsonObject, setMember } from '../json/value.js';
import type { Table } from '../table/read-table.js';
import { budget, type Cell, isFilled } from '../table/rows.js';
import { plainName, type Role, rolesOf } from './columns.js';
import { looseTime } from './fields.js';
import type { FileOptions, FileRecord } from './read-file.js';
import { IntakeError } from './refusals.js';
import { rowIdentity } from './row-identity.js';

/** One for every format, since rows are duplicates only within a source. */
const DEFAULT_SOURCE = 'table';
/** Beside a `payload` column, these are the failure's fields. Without one they are data like any other. */
const FIELDS = ['source', 'target', 'tenant', 'entityKey', 'correlationId', 'callbackUrl', 'expiresAt'];
const SUCCEEDED = /^(?:success(?:ful)?|succeeded|ok|true|2\d\d)$/i;
const FINE = /^(?:success(?:ful)?|succeeded|ok|no errors?)$/i;
const ROUNDED = /^-?\d(?:[.,]\d+)?E\+(?:1[1-9]|2\d)$/;
const FORMULA_ERROR = /^#(?:N\/A|REF!|VALUE!|DIV\/0!|NAME\?|NUM!|NULL!|#{4,})$/;

/** Turns each row into a failure as the webhook takes it. Rows that say that they succeeded are only counted. */
export function* tableRecords(
  { columns, rows, layout }: Table,
  options: FileOptions,
): Generator<undefined, { records: FileRecord[]; succeeded: number }> {
  if (columns.includes('incidentId') && columns.includes('patchedPayload'))
    throw new IntakeError("The table is Reprise's own export, whose items it has already. Retry those instead.");
  const roles = rolesOf(columns, options.errorColumn);
  const isVouchedFor = options.error !== undefined || options.outcome !== undefined;
  const spend = budget(options.maxBytes);
  const seen = new Map<string, { line: number; count: number }>();
  const records: FileRecord[] = [];
  let succeeded = 0;
  for (const { line, cells, problem } of rows) {
    yield;
    const row = problem ?? readRow(columns, roles, cells);
    if (typeof row === 'string') records.push({ line, problem: `The row ${row}.` });
    else if (row.hasSucceeded) succeeded++;
    else {
      const content = digest(row.identity);
      const twin = seen.get(content) ?? { line, count: 0 };
      seen.set(content, twin);
      const doubts = [
        twin.count++ > 0 && `Line ${line} of its file repeats line ${twin.line}, so it may be the same work.`,
        !row.failure.error &&
          !isVouchedFor &&
          'Its row states no error, so it may have succeeded, or be no record at all.',
        layout.format === 'csv' && cells.length < columns.length && 'Its row has fewer cells than the header.',
        ...cells.map((cell, index) => roles[index]?.length === 0 && doubtOf(cell, columns[index] ?? '')),
      ];
      const text = stringifyJson({
        source: options.source || DEFAULT_SOURCE,
        ...row.failure,
        outcome: row.failure.error === undefined ? (options.outcome ?? 'unknown') : undefined,
        dedupeKey: `${content}-${twin.count}`,
        payloadDoubt: doubts.find(Boolean),
      });
      spend(text.length);
      records.push({ line, text });
    }
  }
  return { records, succeeded };
}

/** The failure in a row, or why it has none. A cell plays its column's role only if its value suits that. */
function readRow(
  columns: readonly string[],
  roles: readonly Role[][],
  cells: readonly Cell[],
): { failure: JsonObject; identity: Json; hasSucceeded: boolean } | string {
  const failure: JsonObject = {};
  const error: JsonObject = {};
  const data: JsonObject = {};
  let saysSuccess = false;
  let whole: { name: string; value: Json | undefined } | undefined;
  for (const [index, name] of columns.entries()) {
    const cell = cells[index] ?? '';
    const text = String(cell).trim();
    const is = (role: Role): boolean => roles[index]?.includes(role) === true;
    saysSuccess ||= is('result') || is('status') ? SUCCEEDED.test(text) : is('error') && FINE.test(text);
    if (is('idempotencyKey')) failure.idempotencyKey = text;
    if (is('payload')) whole = { name, value: tryParseJson(text) };
    if (is('error')) Object.assign(error, errorIn(text));
    else if (is('code')) Object.assign(error, text && { code: text });
    else if (is('status') && /^[45]\d\d$/.test(text)) error.status = Number(text);
    else if (is('occurredAt') && looseTime(text) !== undefined) failure.occurredAt = looseTime(text) ?? null;
    else if (!is('added') && !(text === '' && (is('status') || is('occurredAt')))) setMember(data, name, cell);
  }
  if (Object.keys(error).length > 0) failure.error = error;
  const hasSucceeded = saysSuccess && failure.error === undefined;
  const filled = Object.entries(data).filter(([, cell]) => isFilled(cell as Cell));
  if (filled.length === 0 && !hasSucceeded) return 'has no data to deliver';
  if (!failure.error && !hasSucceeded && filled.length === 1 && Object.keys(data).length > 2)
    return 'has one cell and no error, so it is taken for a note or a total';
  if (!whole || hasSucceeded)
    return { failure: { ...failure, payload: data }, identity: rowIdentity(data), hasSucceeded };
  if (whole.value === undefined) return `has no valid JSON in its column "${whole.name}"`;
  for (const [name, cell] of filled) {
    const field = FIELDS.find((each) => each.toLowerCase() === plainName(name));
    if (field) failure[field] = String(cell);
  }
  const identity = canonical([whole.value, ...FIELDS.map((field) => failure[field] ?? null)]);
  return { failure: { ...failure, payload: whole.value }, identity, hasSucceeded };
}

function errorIn(text: string): JsonObject {
  const value = text.startsWith('{') ? tryParseJson(text) : undefined;
  if (isObject(value)) return value;
  return /^(?:|-|null|none|n\/a|false|0)$/i.test(text) || FINE.test(text) ? {} : { message: text };
}

/** What a spreadsheet has lost cannot be had back, and must not be delivered as if it were the value. */
function doubtOf(cell: Cell, column: string): string | undefined {
  const text = String(cell);
  const where = `The column "${column.slice(0, 60)}"`;
  if (FORMULA_ERROR.test(text)) return `${where} holds a spreadsheet's error in the place of a value.`;
  const isRounded = typeof cell === 'string' ? ROUNDED.test(text) : /^-?\d{15}0+$|e\+/.test(text) || isInexact(cell);
  return isRounded ? `${where} holds a long number, whose last digits a spreadsheet may have lost.` : undefined;
}

function isInexact(cell: Cell): boolean {
  return typeof cell === 'number' && Math.abs(cell) > Number.MAX_SAFE_INTEGER;
}
