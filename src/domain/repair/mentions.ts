import type { Path } from '../json/value.js';
import { oneOf, pattern } from '../patterns.js';
import type { PayloadIndex } from './payload-index.js';
import type { Place } from './pointer.js';
import type { Want } from './want.js';

const ANY_ERROR_WORD = oneOf(`a, an, at, in, is, to, of, on, or, for, from, by, as, be, not, the, values?, type,
  input, data, body, request, json, error, message, text, code, status, field, property, parameter, key, name,
  format, line, column, path, index, source, class, token, valid, required, expected, number, string, list,
  object, date, time, items?, position, offset, model, url, details?, reason, target, context, description`);

/** Words of any error, which point at no field even where the payload has one of that name. */
const BOILERPLATE = pattern({ text: `^${ANY_ERROR_WORD}$`, example: 'position' }, { flags: 'i' });

/** Fields that a complaint has a word in common with. */
export function mentionsIn(text: string, index: PayloadIndex): Path[] {
  return phrasesIn(text)
    .flatMap((phrase) => index.named(phrase))
    .map(({ path }) => path);
}

function phrasesIn(text: string): string[] {
  const words = text
    .split(/[^\p{L}\p{N}_]+|(?<=\w)(?=[\u3040-\ud7af])|(?<=[\u3040-\ud7af])(?=\w)/u, 100)
    .filter(Boolean);
  return [...new Set(words.flatMap((word, at) => [word, words.slice(at, at + 2).join(' ')]))];
}

/** The same, less the words that any error has, unless one is the subject of the sentence. */
export function fieldsSpokenOf(text: string, index: PayloadIndex): Place[] {
  const subject = /(?:^|: )(\w{1,60}):? (?:must|should|can only|needs|has to|expected)\b/i.exec(text)?.[1];
  const names = phrasesIn(text).filter((phrase) => phrase === subject || !BOILERPLATE.test(phrase));
  return names.flatMap((name) => index.named(name));
}

export function quotedIn(text: string): string[] {
  return [...text.matchAll(/(?<!\w)(["'`])(.{1,200}?)\1/g)].slice(0, 10).map((match) => match[2] ?? '');
}

/** Pieces of a complaint that may be the rejected value: what is quoted, what follows a colon, and unusual words. */
export function echoesIn(text: string, want: Want | undefined): string[] {
  const tails = text.split(/: | \| /).map((tail) => tail.replace(/\.(?: .*)?$/, ''));
  const words = text.split(/[\s,;()<>[\]]+/).filter((word) => word.length > 4 && /[^\p{L}.]/u.test(word));
  const allowed = new Set(want?.kind === 'enum' ? want.values : []);
  const echoes = new Set([...quotedIn(text), ...tails.slice(1), ...words]);
  return [...echoes].filter((echo) => echo && !allowed.has(echo));
}
