import { anyOf } from '../patterns.js';
import type { Span } from './spans.js';

/** How HTML, XML, JSON, string literals and URLs write a character. */
const ESCAPE = anyOf(
  [
    { text: /&#x[\da-f]{1,6};/, example: '&#x2f;' },
    { text: /&#\d{1,7};/, example: '&#47;' },
    { text: /&[a-z]{2,8};/, example: '&amp;' },
    { text: /\\u[\da-f]{4}/, example: '\\u002f' },
    { text: /\\x[\da-f]{2}/, example: '\\x2f' },
    { text: /\\["'/\\bfnrt]/, example: '\\n' },
    { text: /%[0-7][\da-f]/, example: '%2F' },
    { text: /%[c-f][\da-f](?:%[89ab][\da-f]){1,3}/, example: '%C3%A9' },
  ],
  { flags: 'gi' },
);

const BACKSLASHED: Record<string, string> = { b: '\b', f: '\f', n: '\n', r: '\r', t: '\t' };
const ENTITIES = new Map(
  `amp& lt< gt> quot" apos' nbsp\u00a0 excl! num# dollar$ percnt% lpar( rpar) ast* plus+ comma, period. sol/ colon: semi;
  equals= quest? commat@ lbrack[ lsqb[ bsol\\ rbrack] rsqb] hat^ lowbar_ grave\` lbrace{ lcub{ vert| verbar| rbrace} rcub}
  szlig\u00df oslash\u00f8 aelig\u00e6 euro\u20ac pound\u00a3 yen\u00a5 sect\u00a7 deg\u00b0 micro\u00b5`
    .split(/[ \n]+/)
    .map((entry) => [entry.slice(0, -1), entry.slice(-1)]),
);
/** `&auml;` is a letter and the name of its accent. */
const ACCENTS = new Map(
  Object.entries({ grave: 0x300, acute: 0x301, circ: 0x302, tilde: 0x303, uml: 0x308, ring: 0x30a, cedil: 0x327 }),
);

/** An echo can be escaped several times over, as is HTML in JSON in a URL. */
export const MOST_LAYERS = 3;

/** Takes off one layer of escapes. */
export function unescaped(text: string): string {
  return text.replace(ESCAPE, characterOf);
}

/** Where spans of `unescaped(text)` lie in `text`. */
export function spansBefore(text: string, spans: readonly Span[]): Span[] {
  if (spans.length === 0) return [];
  const origins = new Uint32Array(text.length + 1);
  let [from, to] = [0, 0];
  for (const { 0: written, index } of text.matchAll(ESCAPE)) {
    const { length } = characterOf(written);
    if (length === written.length) continue;
    while (from < index) origins[to++] = from++;
    origins.fill(from, to, to + length);
    from += written.length;
    to += length;
  }
  while (from <= text.length) origins[to++] = from++;
  return spans.map(([start, end]) => [origins[start] ?? 0, origins[end] ?? text.length]);
}

/** What is no escape after all stays as it is written. */
function characterOf(written: string): string {
  const kind = written.charAt(1);
  if (written[0] === '%') return percentDecoded(written);
  if (written[0] === '\\') {
    if (written.length > 2) return String.fromCharCode(Number.parseInt(written.slice(2), 16));
    return BACKSLASHED[kind] ?? (/[A-Z]/.test(kind) ? written : kind);
  }
  if (kind === '#') {
    const code = Number(`0${written.slice(2, -1)}`);
    return code <= 0x10ffff ? String.fromCodePoint(code) : written;
  }
  const accent = ACCENTS.get(written.slice(2, -1));
  if (accent) return (kind + String.fromCharCode(accent)).normalize();
  return ENTITIES.get(written.slice(1, -1).toLowerCase()) ?? written;
}

const utf8 = new TextDecoder();

function percentDecoded(written: string): string {
  if (written.length === 3) return String.fromCharCode(Number.parseInt(written.slice(1), 16));
  return utf8.decode(Uint8Array.from(written.slice(1).split('%'), (byte) => Number.parseInt(byte, 16)));
}
