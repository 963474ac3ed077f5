import type { FailureError } from '../failure.js';
import type { Json } from '../json/value.js';
import { fieldComplaints } from '../repair/faults.js';
import { splitAtJson } from './fragments.js';
import { withoutValues } from './masking.js';
import { ownMessage } from './own-message.js';
import { isStockSentence } from './status.js';
import { STOCK_WORDS } from './stock-words.js';

const MAX_CHARS = 300;
const MAX_READ_CHARS = 2_000;
const MAX_FIELDS = 5;

/** A fault worded so reads as a sentence after its field's name. */
const PREDICATE = /^(?:is|are|was|has|must|should|can|may|does)(?:\b|n)/;

/**
 * The message less all that differs between items of one incident. It reads as the incident's title. Given the item's
 * payload, it also removes values that the message repeats with nothing to mark them.
 */
export function messageSignature(error: FailureError, payload?: Json): string {
  const embedded = splitAtJson(error.message);
  const message =
    ownMessage(embedded ? embedded.around : error.message) ?? (embedded?.around ?? error.message).slice(0, 20);
  const body = embedded?.json ?? error.body;
  const lead = message.replace(/[ :-]{1,4}$/, '').trim();
  const mask = (part: string): string => withoutValues(printable(part.slice(0, MAX_READ_CHARS)), payload);
  const title = mask(lead);
  const detail = embedded || isStock(lead) ? detailOf(body, mask) : [];
  const masked = [title, ...detail.filter((part) => !title.includes(part))].filter(Boolean).join(': ');
  const signature = masked.trim() || printable(error.code?.slice(0, MAX_CHARS) ?? '') || statusTitle(error);
  return (signature.length > MAX_CHARS ? `${signature.slice(0, MAX_CHARS - 1)}…` : signature).toWellFormed();
}

function statusTitle({ status }: FailureError): string {
  return status === undefined ? 'No message' : `HTTP ${status}`;
}

function isStock(message: string): boolean {
  return (
    isStockSentence(message) || (message.toLowerCase().match(/\p{L}+/gu) ?? []).every((word) => STOCK_WORDS.has(word))
  );
}

/** The body's message, then each field with its fault: two faulty fields are two incidents, with two repairs. */
function detailOf(given: Json | undefined, mask: (text: string) => string): string[] {
  const body = typeof given === 'string' ? (splitAtJson(given)?.json ?? given) : given;
  const message = ownMessage(body) ?? '';
  const listed = fieldComplaints({ message: '', body }).filter(({ isListed }) => isListed);
  const faults = new Map(listed.toReversed().map(({ field, text }) => [field, text.split(' | ')[0] ?? '']));
  const fields = [...faults.keys()].sort();
  const shown = fields.slice(0, MAX_FIELDS).map((field) => faultOf(printable(field), mask(faults.get(field) ?? '')));
  const more = fields.length > MAX_FIELDS ? ['and more'] : [];
  const isOneFault = listed.some(({ text }) => text.includes(message));
  return [isOneFault ? '' : mask(message), [...shown, ...more].join('; ')];
}

function faultOf(field: string, text: string): string {
  const fault = text.replace(/\.$/, '');
  if (PREDICATE.test(fault)) return `${field} ${fault}`;
  return fault.split(/[^\w.*]+/).includes(field) ? fault : `${field} (${fault})`;
}

function printable(text: string): string {
  return text
    .replace(/\n[ \t]{1,16}at [^\n]*/g, '')
    .replace(/\\[nrt]/g, ' ')
    .replace(/[\p{Cc}\p{Cf}\s]+/gu, ' ')
    .trim();
}
