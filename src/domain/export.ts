import type { FailureError } from './failure.js';
import type { Heading } from './heading.js';
import { stringifyJson } from './json/text.js';
import type { Json } from './json/value.js';

export interface ExportedItem extends Heading {
  receivedAt: string;
  closedAt: string | null;
  attempts: number;
  neededPerson: boolean;
  marked: boolean;
  idempotencyKey: string | null;
  message: string;
  error: FailureError;
  lastError: FailureError | null;
  payload: Json;
  patchedPayload: Json;
  version: number;
  tenant: string | null;
}

/** `own` values are Reprise's. The others come from senders. */
const COLUMNS: Record<keyof ExportedItem, 'own' | 'text' | 'json'> = {
  id: 'own',
  source: 'text',
  target: 'text',
  status: 'own',
  category: 'own',
  severity: 'own',
  incidentId: 'own',
  receivedAt: 'own',
  closedAt: 'own',
  attempts: 'own',
  neededPerson: 'own',
  marked: 'own',
  idempotencyKey: 'text',
  message: 'text',
  error: 'json',
  lastError: 'json',
  payload: 'json',
  patchedPayload: 'json',
  version: 'own',
  tenant: 'text',
};

export const EXPORT_COLUMNS = Object.keys(COLUMNS);

export const EXPORT_FORMATS = {
  jsonl: { mediaType: 'application/jsonl', head: '', line: (item: ExportedItem) => `${stringifyJson(item)}\n` },
  // Without the byte-order mark Excel reads UTF-8 as a legacy code page.
  csv: { mediaType: 'text/csv', head: `\ufeff${EXPORT_COLUMNS.join(',')}\r\n`, line: csvLine },
};
export type ExportFormat = keyof typeof EXPORT_FORMATS;

function csvLine(item: ExportedItem): string {
  const cells = Object.entries(COLUMNS).map(([name, kind]) => {
    const value = item[name as keyof ExportedItem];
    if (value === null) return '';
    return kind === 'own' ? String(value) : textCell(kind === 'json' ? stringifyJson(value) : String(value));
  });
  return `${cells.join(',')}\r\n`;
}

/** Excel spills what is beyond 32,767 characters into the next row, as cells of its own. */
const LONGEST_CELL = 32_000;
/** Also after a semicolon, tab or line break: a spreadsheet that expects another separator begins a cell there. */
const FORMULA_START = /(^|[;\t\r\n])(?=[ "\p{Zs}\p{Cf}]*[=+\-@＝＋－＠])/gu;
/** What would be rounded, stripped of zeros, or turned into a date or a truth value. */
const CONVERTED =
  /^\s*(?:[\d.,:/%()$€£ -]+(?:e[+-]?\d+|[ap]m)?|true|false|[\d -]*(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*[ ,/-]*\d[\d ,/-]*)$/i;

/** An apostrophe keeps a sender's text from being run as a formula or changed into a number. */
export function spreadsheetText(text: string): string {
  const shown = text.slice(0, LONGEST_CELL + 1).replace(/(?![\t\r\n])\p{Cc}/gu, '\ufffd');
  const safe = shown.length <= 40 && CONVERTED.test(shown) ? `'${shown}` : shown.replace(FORMULA_START, "$1'");
  return safe.length > LONGEST_CELL ? `${safe.slice(0, LONGEST_CELL).toWellFormed()}…` : safe;
}

export function textCell(text: string): string {
  return `"${spreadsheetText(text).replaceAll('"', '""')}"`;
}
