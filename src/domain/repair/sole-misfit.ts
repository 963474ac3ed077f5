import { isObject, type Json, textOf } from '../json/value.js';
import { anyOf } from '../patterns.js';
import { kindOf, wantsRecordIds } from './kinds.js';
import { isNamedAs, isPluralName } from './names.js';
import { isOneField, narrow, type PayloadIndex } from './payload-index.js';
import { fieldName, type Place } from './pointer.js';
import { meaningAt } from './siblings.js';
import { isScalar } from './steps/convert.js';
import { suspects } from './suspects.js';
import type { ShapeWant } from './want.js';

/** Texts that were meant as a number or a flag, whether or not they can be read as one. */
const NUMBER_LIKE = anyOf(
  [
    { text: /^[\s\p{Sc}+-]{0,4}(?:[\d.,]{1,40} ?[\p{L}%]{0,5}\s{0,4})?$/u, example: '$12.50' },
    {
      text: /^(?:n\/a|nan|null|none|undefined|zero|one|two|three|four|five|six|seven|eight|nine|ten)$/,
      example: 'n/a',
    },
  ],
  { flags: 'iu' },
);
const FLAG_LIKE = /^\s{0,4}(?:true|false|yes|no|on|off|[01yntf]|null|none|)\s{0,4}$/i;

/** Lists whose elements each mean something else. */
const POSITIONAL = /^(?:args|arguments|params|parameters|values|row|cells)$/i;

/** The one field that an error can mean when it gives only types. Any rival leaves the question open. */
export function soleMisfit(want: ShapeWant, index: PayloadIndex): Place[] {
  const { payload } = index;
  const misfits = suspects(want, index.places, index);
  const found = wantsRecordIds(want) ? misfits : likeliest(want, misfits, payload);
  const isSole = isOneField(found) && new Set(found.map((place) => roleOf(place, payload))).size === 1;
  return isSole && !found.some((place) => isRightAsItIs(want, place, payload)) ? found : [];
}

/** Cells of different columns and values under different labels share a path's pattern, but are not one field. */
function roleOf({ path }: Place, payload: Json): string {
  const isCell =
    typeof path.at(-1) === 'number' && (typeof path.at(-2) === 'number' || POSITIONAL.test(fieldName(path)));
  return isCell ? String(path.at(-1)) : meaningAt(payload, path);
}

/** Whether the name speaks so much for the type that the value has that only an error which names it may change it. */
function isRightAsItIs(want: ShapeWant, { path, value }: Place, payload: Json): boolean {
  if (want.kind !== 'type' || !isScalar(value)) return false;
  const [name, text] = [meaningAt(payload, path), textOf(value).trim()];
  const isQuantity = isNamedAs('count', name) || isNamedAs('money', name);
  // Targets that take money as a text count in whole units, and a sender of integers may be counting in cents.
  if (want.type === 'string') return isNamedAs('money', name) && /^-?\d{3,}$/.test(text);
  if (want.type !== 'boolean') return /^\d{5,}$/.test(text) && !isQuantity && !isNamedAs('date', name);
  return !/^(?:true|false)$/i.test(text) && (isQuantity || /country|lang|locale/i.test(name));
}

function likeliest(want: ShapeWant, misfits: Place[], payload: Json): Place[] {
  const isPlural = ({ path }: Place): boolean => typeof path.at(-1) === 'string' && isPluralName(fieldName(path));
  const fields = misfits.filter(({ path, value }) => path.length > 0 || isScalar(value));
  if (want.got === 'list' || want.kind === 'single') {
    // A list of texts or of rows may well be what a target wants joined into one text.
    const mayBeJoined = (list: Json[]): boolean =>
      want.kind === 'type' && want.type === 'string' && list.length > 0 && !list.some(isObject);
    const isMeantAsList = (place: Place): boolean =>
      isPlural(place) &&
      Array.isArray(place.value) &&
      !(place.value.length === 1 && isScalar(place.value[0])) &&
      !mayBeJoined(place.value);
    return narrow(misfits, (place) => !isMeantAsList(place));
  }
  if (want.kind === 'object') return fields.length === 0 ? misfits : [];
  if (want.kind === 'list') {
    if (want.got === 'object') return narrow(misfits, isPlural);
    const plurals = misfits.filter(isPlural);
    // With no word of what was received, only a lone record under a name such as `line_items` is plain enough.
    const isRecord = ({ path, value }: Place): boolean => isObject(value) && isNamedAs('records', fieldName(path));
    return want.got || plurals.every(isRecord) ? plurals : [];
  }
  if (want.type === 'string') return fields;
  if (want.got && want.got !== 'string') return fields;
  // A target that does not say it got a text may well read "5", and be refusing something else.
  if (!want.got && want.type !== 'boolean') return [];
  const [look, name] = want.type === 'boolean' ? ([FLAG_LIKE, 'flag'] as const) : ([NUMBER_LIKE, 'count'] as const);
  const rivals = fields.filter(
    ({ path, value }) => (kindOf(value) === 'string' && look.test(String(value))) || isNamedAs(name, fieldName(path)),
  );
  return rivals.some(({ path }) => isNamedAs('numeral', meaningAt(payload, path))) ? [] : rivals;
}
