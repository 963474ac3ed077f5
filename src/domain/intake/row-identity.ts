import { digest } from '../digest.js';
import { canonical, isObject, type Json, type JsonObject, textOf } from '../json/value.js';

/** How a number may be written: its whole part, then its fraction. With a leading zero it is a code. */
const NUMBERS = [
  /^(-?(?:0|[1-9]\d*))\.(\d+)$/,
  /^(-?[1-9]\d{0,2}(?:,\d{3})+)(?:\.(\d+))?$/,
  /^(-?(?:0|[1-9]\d*|[1-9]\d{0,2}(?:[.\s]\d{3})+)),(\d+)$/,
];
const TIME = /^(\d{4}-\d\d-\d\d)[ T](\d\d:\d\d)(:\d\d)?$/;

/** What makes a row the same in CSV and in xlsx, in any order of columns, and after a spreadsheet has saved it. */
export function rowIdentity(data: JsonObject): Json {
  const cells = Object.entries(data).map(([name, cell]) => [name, plainly(textOf(cell).trim())]);
  return canonical(Object.fromEntries(cells.filter(([, text]) => text !== '')));
}

/** As a workbook's cell reads. Digits are never put through a double, so long ids stay apart. */
function plainly(text: string): string {
  if (text.length > 64) return text;
  if (/^(?:true|false)$/i.test(text)) return text.toLowerCase();
  const [, day, minute, second = ':00'] = TIME.exec(text) ?? [];
  if (day) return `${day}T${minute}${second}`.replace('T00:00:00', '');
  const [, whole, fraction = ''] = NUMBERS.map((form) => form.exec(text)).find(Boolean) ?? [];
  if (!whole) return text;
  return [whole.replace(/[.,\s]/g, ''), fraction.replace(/0+$/, '')].filter(Boolean).join('.');
}

/** Whether this is the `dedupeKey` of a row with that payload. */
export function isKeyOfRow(dedupeKey: string, payload: Json | undefined): boolean {
  return isObject(payload) && dedupeKey.startsWith(`${digest(rowIdentity(payload))}-`);
}
