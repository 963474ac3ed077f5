import { type Json, textOf } from '../../json/value.js';
import type { RepairStep } from '../steps.js';
import { convertValue, isScalar, roundValue, scaleValue } from './convert.js';
import { formatDate } from './date.js';
import { formatPhone, sharesCallingCode } from './phone.js';
import type { Reshaped } from './result.js';
import { enumMatcher, normalizeText, truncateText } from './text.js';

export type ValueStep = Exclude<RepairStep, { op: 'rename' | 'drop' | 'default' | 'set' }>;

/** What the payload says of a value: the name of what it stands for, and the country of its record. */
export interface Setting {
  name: string;
  country?: string;
}

export type Reshaper = (value: Json, setting: Setting) => Reshaped;

/** What a step does to one value that is there and not null. */
export function reshaperFor(step: ValueStep, region: string | undefined): Reshaper {
  switch (step.op) {
    case 'trim':
      return onText((text) => ({ value: text.trim() }));
    case 'normalize':
      return onText((text) => ({ value: normalizeText(text) }));
    case 'match_enum':
      return onText(enumMatcher(step.values));
    case 'change_case':
      return onText((text) => changeCase(text, step.to));
    case 'truncate':
      return onText((text) => truncateText(text, step.length));
    case 'convert':
      return (value, { name }) => convertValue(value, step.to, name);
    case 'scale':
      return (value) => scaleValue(value, String(step.factor));
    case 'round':
      return (value) => roundValue(value, step.places);
    case 'format_date':
      return (value) => formatDate(value, step.to, step.order);
    case 'phone':
      return (value, { country }) => phone(value, step.region, region, country);
    case 'wrap':
      return wrap;
    case 'unwrap':
      return unwrap;
  }
}

function onText(reshape: (text: string) => Reshaped): Reshaper {
  return (value) => (typeof value === 'string' ? reshape(value) : { value });
}

/** Case carries no meaning in a code such as a currency or a country. In a name or a sentence it does. */
function changeCase(text: string, to: 'lower' | 'upper'): Reshaped {
  const value = to === 'lower' ? text.toLowerCase() : text.toUpperCase();
  return /^[a-z][a-z_-]{0,30}$/i.test(text) ? { value } : { value, doubt: 'would lose its case' };
}

function phone(value: Json, stated?: string, configured?: string, country?: string): Reshaped {
  const known = configured ?? country;
  const region = stated ?? known;
  const result = formatPhone(value, region);
  if ('obstacle' in result || textOf(value).includes('+')) return result;
  if (region !== known) return { ...result, doubt: 'would get a country that the target does not name' };
  const isAbroad = country !== undefined && !sharesCallingCode(country, region ?? country);
  return isAbroad ? { ...result, doubt: 'would get another country than its record names' } : result;
}

function wrap(value: Json): Reshaped {
  if (Array.isArray(value)) return { value };
  if (typeof value === 'string' && value.trim() === '') return { obstacle: 'is empty' };
  const isSeveral = isScalar(value) && /[,;|\n]|^\s*[[{]|@\S{1,200} \S{1,200}@/.test(String(value));
  return { value: [value], doubt: isSeveral ? 'may hold several values' : undefined };
}

function unwrap(value: Json): Reshaped {
  if (!Array.isArray(value)) return { value };
  return value.length === 1 ? { value: value[0] ?? null } : { obstacle: 'does not hold exactly one value' };
}
