import { isObject, type Json, type Path } from './json/value.js';

/** Scripts that are written with no spaces are searched character by character. */
const UNSPACED = String.raw`\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Thai}`;
const LETTER = String.raw`(?:(?![${UNSPACED}])[\p{L}\p{N}\p{M}])`;
const WORD = new RegExp(`[${UNSPACED}]|${LETTER}+`, 'gu');
const LABEL = `(?:${LETTER}|-){1,63}`;
const MAILBOX = new RegExp(`(?:${LETTER}|_)(?:${LETTER}|[._+'-])*$`, 'u');
const DOMAIN = new RegExp(String.raw`^${LABEL}(?:\.${LABEL})+`, 'u');
const TERM_LENGTH = 100;
const MOST_TERMS = 20_000;

function folded(text: string): string {
  return text.normalize('NFKC').toLowerCase();
}

function fitted(term: string): string {
  return term.slice(0, TERM_LENGTH).toWellFormed();
}

/** Runs of letters and digits, in lower case. */
export function wordsOf(text: string): string[] {
  return [...new Set(folded(text).match(WORD)?.map(fitted))];
}

/**
 * What a search must find. Besides its words, those are each email address whole, and each two words that punctuation
 * joins, so that `order-17` does not find an order of 17 things.
 */
export function termsOf(query: string): string[] {
  const text = folded(query);
  return [...new Set([...addressesIn(text), ...wordsAndPairs(text, false)])];
}

/** What a document can be found by. Its keys are left out, as every item of a source has the same. */
export function termsIn(document: Json): string[] {
  const texts = Array.from(valuesIn(document, []), ({ text }) => folded(text));
  const terms = new Set<string>();
  // Where there is no room for all, an address is the likeliest to be sought.
  for (const termsOfText of [addressesIn, (text: string) => wordsAndPairs(text, true)]) {
    for (const text of texts) {
      for (const term of termsOfText(text)) if (terms.add(term).size >= MOST_TERMS) return [...terms];
    }
  }
  return [...terms];
}

function* addressesIn(text: string): Generator<string> {
  for (let at = text.indexOf('@'); at >= 0; at = text.indexOf('@', at + 1)) {
    const domain = DOMAIN.exec(text.slice(at + 1, at + 256))?.[0];
    const mailbox = domain && MAILBOX.exec(text.slice(Math.max(0, at - 64), at))?.[0];
    if (mailbox) yield fitted(`${mailbox}@${domain}`);
  }
}

/** With `acrossSpaces`, numbers pair up whatever is between them, as a phone number is written in many ways. */
function* wordsAndPairs(text: string, acrossSpaces: boolean): Generator<string> {
  let previous = '';
  let end = 0;
  for (const { 0: word, index } of text.matchAll(WORD)) {
    yield fitted(word);
    const isJoined = index > end && !/\s/.test(text.slice(end, index));
    const areNumbers = acrossSpaces && /^\d/.test(previous) && /^\d/.test(word);
    if (previous && (isJoined || areNumbers)) yield fitted(`${previous} ${word}`);
    [previous, end] = [word, index + word.length];
  }
}

const MOST_QUOTED = 2;
const QUOTE_LENGTH = 80;

/** The values that hold the most of a search, each after its field's name. */
export function quoteMatches(document: Json, query: string): string | undefined {
  const wanted = termsOf(query);
  const [first = ''] = wordsOf(query);
  const scored = Array.from(valuesIn(document, []), ({ path, text }) => {
    const held = new Set(termsIn(text));
    return { path, text, score: wanted.filter((term) => held.has(term)).length };
  })
    .filter(({ score }) => score > 0)
    .sort((a, b) => b.score - a.score);
  const quotes = scored.slice(0, scored[0]?.score === wanted.length ? 1 : MOST_QUOTED).map(({ path, text }) => {
    const start = text.length > QUOTE_LENGTH ? Math.max(0, text.toLowerCase().indexOf(first) - QUOTE_LENGTH / 4) : 0;
    const end = start + QUOTE_LENGTH;
    const quote = `${start > 0 ? '…' : ''}${text.slice(start, end)}${end < text.length ? '…' : ''}`;
    return [path.join('.').slice(-QUOTE_LENGTH), quote].filter(Boolean).join(': ').toWellFormed();
  });
  return quotes.join(', ') || undefined;
}

function* valuesIn(node: Json, path: Path): Generator<{ path: Path; text: string }> {
  if (Array.isArray(node)) for (const [index, child] of node.entries()) yield* valuesIn(child, [...path, index]);
  else if (isObject(node)) for (const key of Object.keys(node)) yield* valuesIn(node[key] as Json, [...path, key]);
  else if (node !== null) yield { path, text: String(node) };
}
