import { FAULTS } from './faults.js';
import { THINGS } from './things.js';

/**
 * Each term lists its stems in many languages, with commas between them. A stem is a pattern in lower case that
 * matches from the start of a word, or anywhere in a script that has no spaces. Accents on Latin letters do not count.
 */
const STEMS = { ...THINGS, ...FAULTS };

export type Term = keyof typeof STEMS;

const UNSPACED = /[\u3040-\u30ff\u3400-\u9fff\uac00-\ud7af]/;

export function withoutAccents(text: string): string {
  return text
    .normalize('NFD')
    .replace(/(?<=[a-z])[\u0300-\u036f]{1,3}/gi, '')
    .normalize('NFC');
}

function compile(list: string): RegExp {
  const stems = withoutAccents(list).split(/,\s+/);
  const spaced = stems.filter((stem) => !UNSPACED.test(stem));
  return new RegExp([`(?<![a-zа-я])(?:${spaced.join('|')})`, ...stems.filter((stem) => UNSPACED.test(stem))].join('|'));
}

const compiled: Partial<Record<Term, RegExp>> = {};

export function hasTerm(sentence: string, term: Term): boolean {
  compiled[term] ??= compile(STEMS[term]);
  return compiled[term].test(sentence);
}
