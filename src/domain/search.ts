import { isObject, type Json } from './json/value.js';

/** Scripts that are written with no spaces are searched character by character. */
const UNSPACED = String.raw`\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Thai}`;
const WORD = new RegExp(String.raw`[${UNSPACED}]|(?:(?![${UNSPACED}])[\p{L}\p{N}\p{M}])+`, 'gu');
const WORD_LENGTH = 64;
const TEXT_LENGTH = 4000;
const MOST_WORDS = 200;

/** The words of a search, and of what is searched: runs of letters and digits, in lower case. */
export function wordsOf(text: string): string[] {
  const words = text.slice(0, TEXT_LENGTH).normalize('NFKC').toLowerCase().match(WORD) ?? [];
  return [...new Set(words.map((word) => word.slice(0, WORD_LENGTH).toWellFormed()))];
}

/** The first words of a document's values. Its keys are left out, as every item of a source has the same. */
export function wordsIn(document: Json): string[] {
  const words = new Set<string>();
  for (const value of valuesIn(document)) {
    for (const word of wordsOf(value)) words.add(word);
    if (words.size >= MOST_WORDS) break;
  }
  return [...words].slice(0, MOST_WORDS);
}

function* valuesIn(node: Json): Generator<string> {
  if (Array.isArray(node)) for (const child of node) yield* valuesIn(child);
  else if (isObject(node)) for (const key of Object.keys(node)) yield* valuesIn(node[key] as Json);
  else if (node !== null) yield String(node);
}
