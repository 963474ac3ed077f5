import { fragmentsOf } from '../classify/fragments.js';
import { plainWords } from '../classify/wording.js';
import { isObject, type Json, type JsonObject } from '../json/value.js';
import { anyOf } from '../patterns.js';
import { documentOf } from './document.js';
import { eachValue } from './echo.js';
import { isBlank } from './members.js';
import { roleOf } from './roles.js';
import { plain } from './words.js';

/** A value that a verify request searches by, with the names that a record may give it. */
export interface Criterion {
  names: string[];
  value: string;
}

const A_COUNT = /^(?:total|count|size|hits|(?:total|num|results?) (?:count|size|results|found|items|records))$/;
const ROUTE = '(?:route|url|uri|path|endpoint|page|handler|api|application|app|host|site|service|deployment)';
const NO_SUCH = '(?:no|unknown|unrecogni[sz]ed|invalid|unsupported|(?:not|cannot|unable to) find)';
const NOT_THERE = '(?:was |is |could |does )?not (?:be )?(?:found|exist|defined|registered)';

const NO_ROUTE = anyOf([
  { text: /\bcannot (?:get|post|put|patch|head) /, example: 'cannot get /orders/7' },
  {
    text: String.raw`\b${NO_SUCH} (?:(?:such|matching|request|requested|the|an?) ){0,2}${ROUTE}\b`,
    example: 'no matching route',
  },
  {
    text: String.raw`\b${ROUTE}(?: (?:get|post))?(?:[: ]{1,2}/?\S{1,200}| you \w+)? ${NOT_THERE}`,
    example: 'the page you requested could not be found',
  },
  { text: /\bno (?:static|http) resource/, example: 'no static resource orders/7' },
  { text: /\bdefault backend/, example: 'default backend 404' },
  { text: /\bresource not found for the segment/, example: 'resource not found for the segment orders' },
]);

/** Whether a 404 is about the address, so that it says nothing of the record. */
export function isWrongAddress(body: Json | undefined): boolean {
  if (['page', 'broken', 'binary'].includes(documentOf(body).kind)) return true;
  return fragmentsOf(body).some(({ text }) => NO_ROUTE.test(plainWords(text)));
}

/** Whether this is the envelope of a search with nothing in it. */
export function isEmptyListing(data: Json | undefined): boolean {
  if (Array.isArray(data)) return data.length === 0;
  if (!isObject(data)) return false;
  const members = Object.entries(data).map(([name, value]) => ({ name, value, role: roleOf(name) }));
  const holders = members.filter(
    ({ name, role, value }) =>
      !/^(?:meta|head|attributes)/i.test(name) &&
      (role === 'wrapper' || ((role === 'content' || role === 'state') && (Array.isArray(value) || isObject(value)))),
  );
  const isFilled = ({ value }: { value: Json }): boolean => !isBlank(value) && !isEmptyListing(value);
  if (members.some(({ role }) => role === 'id') || holders.some(isFilled)) return false;
  if (members.some(({ name, value }) => A_COUNT.test(plain(name)) && String(value) === '0')) return true;
  // A record with no id may have an empty list of its own, such as its refunds.
  const isRecord = members.some(({ role }) => role === 'transfer');
  return holders.some(({ role, value }) => role !== 'content' || (Array.isArray(value) && !isRecord));
}

/** Whether a record has another value where the request asked for one, as when a server ignores the filter. */
export function isAnothers(record: JsonObject, criteria: readonly Criterion[]): boolean {
  if (criteria.length === 0) return false;
  const names = new Set<string>();
  const values = new Set<string>();
  eachValue(record, '', (name, value) => {
    names.add(nameKey(name));
    values.add(valueKey(String(value)));
  });
  return criteria.some(
    (asked) => !values.has(valueKey(asked.value)) && asked.names.some((name) => names.has(nameKey(name))),
  );
}

function nameKey(name: string): string {
  const letters = name.toLowerCase().replace(/[\W_]/g, '');
  return letters.replace('reference', 'ref');
}

function valueKey(value: string): string {
  const text = value.trim().toLowerCase();
  return /^\d+\.\d+$/.test(text) ? String(Number(text)) : text;
}
