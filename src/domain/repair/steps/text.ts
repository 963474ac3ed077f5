import { z } from 'zod';
import { LOSSY_HELP, pointer, type Reshaped, type Reshaper, valueStep } from './step.js';

export const trim = valueStep({
  schema: z.strictObject({ op: z.literal('trim'), path: pointer }),
  describe: (_, name) => `trim the space around ${name}`,
  reshaper: () => onText((text) => ({ value: text.trim() })),
  loss: null,
  id: 'restated',
  claude: { help: 'remove the space around a string' },
});

export const normalize = valueStep({
  schema: z.strictObject({ op: z.literal('normalize'), path: pointer }),
  describe: (_, name) => `normalise the Unicode in ${name}`,
  reshaper: () => onText((text) => ({ value: normalizeText(text) })),
  loss: null,
  id: 'rewritten',
  claude: { help: 'normalise its Unicode' },
});

export const matchEnum = valueStep({
  schema: z.strictObject({
    op: z.literal('match_enum'),
    path: pointer,
    values: z.array(z.string(), 'must list the allowed values').min(1, 'must list the allowed values'),
  }),
  describe: (_, name) => `spell ${name} as its allowed value`,
  reshaper: (step) => onText(enumMatcher(step.values)),
  loss: null,
  id: 'rewritten',
  claude: {
    help: 'spell it as the one of the allowed "values" that it matches but for case',
    members: { values: z.array(z.string()) },
  },
});

export const changeCase = valueStep({
  schema: z.strictObject({ op: z.literal('change_case'), path: pointer, to: z.enum(['lower', 'upper']) }),
  describe: (step, name) => `write ${name} in ${step.to} case`,
  reshaper: (step) => onText((text) => inCase(text, step.to)),
  loss: null,
  id: 'rewritten',
  claude: {
    help: 'write it in lower or upper case, where the error asks for that',
    members: { to: z.enum(['lower', 'upper']) },
  },
});

export const truncate = valueStep({
  schema: z.strictObject({
    op: z.literal('truncate'),
    path: pointer,
    length: z.int('must be a whole number').positive(),
  }),
  describe: (step, name) => `cut ${name} to a length of ${step.length}`,
  reshaper: (step) => onText((text) => ({ value: truncateText(text, step.length) })),
  loss: 'would lose its end',
  id: 'rewritten',
  claude: { help: LOSSY_HELP, members: { length: z.number() } },
});

function onText(reshape: (text: string) => Reshaped): Reshaper {
  return (value) => (typeof value === 'string' ? reshape(value) : { value });
}

/** Case carries no meaning in a code such as a currency or a country. In a name or a sentence it does. */
function inCase(text: string, to: 'lower' | 'upper'): Reshaped {
  const value = to === 'lower' ? text.toLowerCase() : text.toUpperCase();
  return /^[a-z][a-z_-]{0,30}$/i.test(text) ? { value } : { value, doubt: 'would lose its case' };
}

/** Zero-width and direction marks that come along with pasted text. Joiners stay: scripts and emoji need them. */
const INVISIBLE = /[\u00ad\u200b\u200e\u200f\u202a-\u202e\u2060\u2066-\u2069\ufeff]/g;

/** Full-width ASCII and fixed-width spaces. Full NFKC would also turn 10² into 102. */
const WIDTH_VARIANT = /[\uff01-\uff5e\u00a0\u2000-\u200a\u202f\u205f\u3000]/g;

export function normalizeText(text: string): string {
  return text
    .replace(INVISIBLE, '')
    .replace(WIDTH_VARIANT, (mark) => mark.normalize('NFKC'))
    .replace(/[\u2010\u2011\u2212]/g, '-')
    .normalize('NFC');
}

export function tidyText(text: string): string {
  return normalizeText(text).trim();
}

/** Separators count only between letters: `1-2` is not `12`, and `A-` is not `A`. */
function looseSpelling(text: string): string {
  return tidyText(text)
    .toLowerCase()
    .replace(/(?<=\p{L})[ _-](?=\p{L})/gu, '');
}

/** Prepared once, since one list of values may be matched against every element of a long list. */
export function enumMatcher(values: readonly string[]): (text: string) => Reshaped {
  const allowed = new Set(values);
  const spellings = [tidyText, (text: string) => tidyText(text).toLowerCase(), looseSpelling].map((spell) => {
    const bySpelling = new Map<string, string | null>();
    for (const value of allowed) bySpelling.set(spell(value), bySpelling.has(spell(value)) ? null : value);
    return (text: string) => bySpelling.get(spell(text));
  });
  return (text) => {
    if (allowed.has(text)) return { value: text };
    const match = spellings.map((find) => find(text)).find((found) => found !== undefined);
    if (match === null) return { obstacle: 'matches more than one allowed value' };
    return match ? { value: match } : { obstacle: 'matches no allowed value' };
  };
}

/** Counts code points, as JSON Schema does, and so never splits a surrogate pair. */
function truncateText(text: string, length: number): string {
  return [...text.slice(0, 2 * length)].slice(0, length).join('');
}

export function isEmailAddress(text: string): boolean {
  return (
    text.length <= 254 &&
    /^[\w!#$%&'*+/=?^`{|}~-]+(?:\.[\w!#$%&'*+/=?^`{|}~-]+)*@(?:[a-z\d-]+\.)+[a-z]{2,}$/i.test(text)
  );
}

export function isWebAddress(text: string): boolean {
  return /^[a-z][a-z\d+.-]{0,20}:\/\/\S+$/i.test(text) && URL.canParse(text);
}
