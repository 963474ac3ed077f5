import { z } from 'zod';
import { type Json, numberFrom, RawNumber } from '../../json/value.js';
import { isNamedAs } from '../names.js';
import type { ScalarType } from '../want.js';
import { LOSSY_HELP, pointer, type Reshaped, valueStep } from './step.js';
import { tidyText } from './text.js';

export const convert = valueStep({
  schema: z.strictObject({
    op: z.literal('convert'),
    path: pointer,
    to: z.enum(['string', 'number', 'integer', 'boolean']),
  }),
  describe: (step, name) => `convert ${name} to ${step.to === 'integer' ? 'an' : 'a'} ${step.to}`,
  reshaper:
    (step) =>
    (value, { name }) =>
      convertValue(value, step.to, name),
  loss: null,
  id: 'restated',
  claude: { help: 'change its type without loss', members: { to: z.enum(['string', 'number', 'integer', 'boolean']) } },
});

export const round = valueStep({
  schema: z.strictObject({
    op: z.literal('round'),
    path: pointer,
    places: z.int('must be a whole number').min(0).max(20),
  }),
  describe: (step, name) => `round ${name} to ${step.places} decimal place${step.places === 1 ? '' : 's'}`,
  reshaper: (step) => (value) => roundValue(value, step.places),
  loss: 'would be rounded',
  id: 'rewritten',
  claude: { help: LOSSY_HELP, members: { places: z.number() } },
});

const FACTOR = 'must be a positive decimal, such as 100 or 0.01';
const factor = z
  .union([z.number(), z.string(), z.instanceof(RawNumber).transform(String)], FACTOR)
  .refine((value) => /^\d{1,20}(?:\.\d{1,20})?(?:e[+-]?\d{1,2})?$/i.test(String(value)) && Number(value) > 0, FACTOR);

export const scale = valueStep({
  schema: z.strictObject({ op: z.literal('scale'), path: pointer, factor }),
  describe: (step, name) => `multiply ${name} by ${step.factor}`,
  reshaper: (step) => (value) => scaleValue(value, String(step.factor)),
  loss: 'would change its unit',
  id: 'rewritten',
  // Only a person can know the unit of a number.
  claude: null,
});

const MAX_NUMERAL_LENGTH = 60;

const TRUTHS = new Map([
  ['true', true],
  ['yes', true],
  ['1', true],
  ['false', false],
  ['no', false],
  ['0', false],
]);

/** The ways that people write a number. The first to match decides. */
const NUMERALS: { shape: RegExp; group?: RegExp; doubt?: string }[] = [
  { shape: /^(?:0|[1-9]\d*)(?:\.\d+)?$|^\.\d+$/ },
  { shape: /^0\d+(?:\.\d+)?$/, doubt: 'would lose its leading zeros' },
  { shape: /^[1-9]\d{0,2},\d{3}$/, group: /,/g, doubt: 'has a comma that may mark thousands or decimals' },
  { shape: /^[1-9]\d{0,2}(?:,\d{3})+(?:\.\d+)?$/, group: /,/g },
  { shape: /^[1-9]\d{0,2}(?:\.\d{3})+,\d+$/, group: /\./g },
  { shape: /^\d+,\d+$/, doubt: 'has a comma that may not mark decimals' },
  { shape: /^[1-9]\d{0,2}(?:[ ']\d{3})+(?:[.,]\d+)?$/, group: /[ ']/g, doubt: 'may be more than one number' },
];

export function isNumber(value: Json | undefined): value is number | RawNumber {
  return typeof value === 'number' || value instanceof RawNumber;
}

export function isScalar(value: Json | undefined): value is string | boolean | number | RawNumber {
  return typeof value === 'string' || typeof value === 'boolean' || isNumber(value);
}

export function convertValue(value: Json, to: ScalarType, name: string): Reshaped {
  if (!isScalar(value)) return { obstacle: 'is not a single value' };
  if (to === 'string') return { value: String(value), doubt: doubtAsText(value, name) };
  if (to === 'boolean') {
    const truth = TRUTHS.get(tidyText(String(value)).toLowerCase());
    return truth === undefined ? { obstacle: 'is neither true nor false' } : { value: truth };
  }
  if (typeof value === 'boolean') {
    return {
      value: Number(value),
      doubt: isNamedAs('flag', name) ? undefined : 'is a flag where a count may be meant',
    };
  }
  const read = isNumber(value) ? { value } : readNumeral(tidyText(value));
  if (to === 'number' && 'value' in read && isNamedAs('money', name) && /^[1-9]\d{0,2}\.\d{3}$/.test(String(value))) {
    return { ...read, doubt: 'has a point that may mark thousands' };
  }
  return to === 'integer' && 'value' in read ? wholeNumber(read, name) : read;
}

/** A number may have been damaged before it was sent, and as a text the damage would be accepted. */
function doubtAsText(value: Json, name: string): string | undefined {
  // PHP and Odoo write `false` for a text that is absent.
  if (value === false || (value === true && isNamedAs('text', name))) return 'is a flag where a text is meant';
  if (!isNumber(value)) return undefined;
  const text = String(value);
  if (/e/i.test(text)) return 'would be written with an exponent';
  // More digits than a double is sure of, and just those that it prints: it has been through one.
  const isLong = text.includes('.') ? text.replace(/^[-0.]+|\./g, '').length > 15 : !Number.isSafeInteger(Number(text));
  if (isLong && String(Number(text)) === text) return 'may have been rounded';
  const digits = isNamedAs('postcode', name) ? 5 : isNamedAs('routing', name) ? 9 : 0;
  return text.length === digits - 1 ? 'may have lost a leading zero' : undefined;
}

function readNumeral(text: string): Reshaped {
  const [, sign = '', currency, digits = ''] = /^([-+]?)(\p{Sc} ?)?(.*)$/su.exec(text) ?? [];
  const numeral = digits.length <= MAX_NUMERAL_LENGTH && NUMERALS.find(({ shape }) => shape.test(digits));
  if (!numeral) return { obstacle: 'is not a number' };
  const plain = (numeral.group ? digits.replace(numeral.group, '') : digits)
    .replace(',', '.')
    .replace(/^0+(?=\d)/, '')
    .replace(/^\./, '0.');
  const doubt = currency ? 'would lose its currency' : sign === '+' ? 'would lose its plus sign' : numeral.doubt;
  const inexact = Number(plain) > Number.MAX_SAFE_INTEGER ? 'has more digits than many targets keep' : undefined;
  return { value: numberFrom(sign === '-' ? `-${plain}` : plain), doubt: doubt ?? inexact };
}

function wholeNumber(read: { value: Json; doubt?: string }, name: string): Reshaped {
  const [, whole, zeros] = /^(-?\d+)(\.0+)?$/.exec(String(read.value)) ?? [];
  if (whole === undefined) return { obstacle: 'is not a whole number' };
  const value = numberFrom(whole);
  if (zeros?.length === 4) return { value, doubt: 'has a point that may mark thousands' };
  // A target that wants money as an integer counts in cents, where 20.00 is 2000.
  const mayBeMoney = isNamedAs('money', name) || (zeros?.length === 3 && !isNamedAs('count', name));
  if (zeros && mayBeMoney) return { value, doubt: 'may be wanted in a smaller unit' };
  return { value, doubt: read.doubt };
}

/** Exact: in doubles 19.99 times 100 is 1998.9999999999998. A numeric string stays a string. */
function scaleValue(value: Json, factor: string): Reshaped {
  const [a, b] = [isScalar(value) ? decimal(String(value)) : undefined, decimal(factor)];
  if (!a || !b) return { obstacle: 'is not a number' };
  const product = a.units * b.units;
  const places = a.places + b.places;
  const size = (product < 0n ? -product : product) * 10n ** BigInt(Math.max(0, -places));
  const digits = String(size).padStart(places + 1, '0');
  const point = digits.length - Math.max(0, places);
  const fraction = digits.slice(point).replace(/0+$/, '');
  const text = `${product < 0n ? '-' : ''}${digits.slice(0, point)}${fraction && `.${fraction}`}`;
  return { value: typeof value === 'string' ? text : numberFrom(text) };
}

export function hasMorePlaces(value: Json, places: number): boolean {
  return isScalar(value) && (decimal(String(value))?.places ?? places) > places;
}

/** Halves go away from zero, by the digits as they are written. A text stays a text. */
function roundValue(value: Json, places: number): Reshaped {
  const read = isScalar(value) ? decimal(String(value)) : undefined;
  if (!read) return { obstacle: 'is not a number' };
  if (read.places <= places) return { value };
  const unit = 10n ** BigInt(read.places - places);
  const size = ((read.units < 0n ? -read.units : read.units) + unit / 2n) / unit;
  const digits = String(size).padStart(places + 1, '0');
  const point = digits.length - places;
  const text = `${read.units < 0n && size > 0n ? '-' : ''}${digits.slice(0, point)}${places > 0 ? '.' : ''}${digits.slice(point)}`;
  return { value: typeof value === 'string' ? text : numberFrom(text) };
}

function decimal(text: string): { units: bigint; places: number } | undefined {
  const [, whole, fraction = '', power = '0'] = /^(-?\d{1,40})(?:\.(\d{1,40}))?(?:e([+-]?\d{1,2}))?$/i.exec(text) ?? [];
  return whole === undefined ? undefined : { units: BigInt(whole + fraction), places: fraction.length - Number(power) };
}
