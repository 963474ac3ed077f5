import { tryParseJson } from './text.js';
import type { Json } from './value.js';

const MAX_DEPTH = 16;

/** The tokens of a literal as Python, Ruby or JavaScript prints it. */
const TOKENS = [
  /(?<quote>["'])(?<text>(?:(?!\k<quote>)[^\\]|\\.)*)\k<quote>?/,
  /:?(?<key>[a-z_]\w*)(?=:|\s?=>)/,
  /(?<mark>[{}[\],:]|=>)/,
  /(?<word>-?\d[\d.e+-]*|\w+)/,
  /(?<other>\S)/,
];
const TOKEN = new RegExp(String.raw`(?<space>\s*)(?:${TOKENS.map(({ source }) => source).join('|')})`, 'gisy');

const ESCAPES: Record<string, string> = { n: '\n', r: '\r', t: '\t' };
const PYTHON_WORDS = new Map(Object.entries({ None: 'null', True: 'true', False: 'false', '(': '[', ')': ']' }));

/** Python's clients print a reply's body as a dict. The result is JSON only if the whole text was such a literal. */
export function pythonAsJson(literal: string): string {
  let json = '';
  for (const { 0: token, index, groups = {} } of literal.matchAll(TOKEN)) {
    const { space = '', text } = groups;
    const bare = token.slice(space.length);
    const isStringPrefix = (bare === 'u' || bare === 'b') && /["']/.test(literal.charAt(index + token.length));
    json += space;
    if (text !== undefined) json += JSON.stringify(text.replace(/\\(.)/gs, unescaped));
    else if (!isStringPrefix) json += PYTHON_WORDS.get(bare) ?? bare;
  }
  return json;
}

/** The literal that a text starts with. One that was cut short is kept as far as it goes, and closed there. */
export function leadingLiteral(text: string): Json | undefined {
  const pieces: string[] = [];
  const closers: string[] = [];
  let whole = 0;
  let closing = '';
  for (const { groups = {} } of text.matchAll(TOKEN)) {
    const { mark, other } = groups;
    if (other) break;
    const isValue = !mark && (closers[0] === '}' ? /^:$/ : /^[[,]$/).test(pieces.at(-1) ?? '');
    const isClosing = mark === '}' || mark === ']';
    if (!mark && !isValue && !/^[{,]$/.test(pieces.at(-1) ?? '')) break;
    pieces.push(asJson(groups));
    if (mark === '{' || mark === '[') closers.unshift(mark === '{' ? '}' : ']');
    else if (isClosing) closers.shift();
    if (isValue || isClosing) [whole, closing] = [pieces.length, closers.join('')];
    if (closers.length === 0 || closers.length > MAX_DEPTH) break;
  }
  return tryParseJson(pieces.slice(0, whole).join('') + closing);
}

function asJson({ text, key, mark, word = '' }: Record<string, string | undefined>): string {
  if (mark) return mark.replace('=>', ':');
  const quoted = key ?? text?.replace(/\\(u[\da-f]{4}|.)/gis, unescaped);
  if (quoted !== undefined) return JSON.stringify(quoted);
  return /^(?:true|false|-?\d+(?:\.\d+)?)$/i.test(word) ? word.toLowerCase() : 'null';
}

function unescaped(_escape: string, code: string): string {
  return code.length > 1 ? String.fromCharCode(Number.parseInt(code.slice(1), 16)) : (ESCAPES[code] ?? code);
}
