import { isObject, type Json, type Path, valueAt } from '../json/value.js';
import { bareName, wordsOf } from './names.js';
import { fieldName } from './pointer.js';

/** What the payload says of a value: the name of what it stands for, and the country of its record. */
export interface Setting {
  name: string;
  country?: string;
}

const HOLDER = /^(?:field|property|string|number)?(?:v|val|value)$/i;
const LABELS = ['Name', 'name', 'Key', 'key', 'field', 'property', 'label'];
const CURRENCIES = ['currency', 'currency_code', 'currencyCode', 'Currency', 'CurrencyCode'];
const COUNTRIES = ['phone_country', 'phoneCountry', 'country', 'Country', 'country_code', 'countryCode', 'CountryCode'];

export function settingAt(payload: Json, path: Path): Setting {
  return { name: meaningAt(payload, path), country: countryAt(payload, path) };
}

/** What a field stands for. A mere `value` is named by the label or the currency beside it, or else by what holds it. */
export function meaningAt(payload: Json, path: Path): string {
  const name = fieldName(path);
  const above = path.slice(0, -1);
  if (typeof path.at(-1) !== 'string' || !HOLDER.test(bareName(name))) return name;
  const [label] = textsBeside(payload, path, LABELS);
  return label ?? (textsBeside(payload, path, CURRENCIES).length > 0 ? 'amount' : fieldName(above) || name);
}

/** Words that leave a phone number the record's own, as `emergency_phone` is not. */
const OWN_PHONE =
  /^(?:phone|telephone|tel|mobile|cell|cellphone|mobilephone|phonenumber|msisdn|sms|whatsapp|number|to)$/;

/** The ISO code of the one country that a phone number's own record states. */
function countryAt(payload: Json, path: Path): string | undefined {
  if (!wordsOf(fieldName(path)).every((word) => OWN_PHONE.test(word))) return undefined;
  const [country, ...others] = new Set(textsBeside(payload, path, COUNTRIES).map((text) => text.toUpperCase()));
  return others.length === 0 && /^[A-Z]{2}$/.test(country ?? '') ? country : undefined;
}

function textsBeside(payload: Json, path: Path, keys: string[]): string[] {
  const parent = valueAt(payload, path.slice(0, -1));
  return isObject(parent) ? keys.map((key) => valueAt(parent, [key])).filter((text) => typeof text === 'string') : [];
}
