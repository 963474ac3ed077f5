import { findAssignments } from './assignments.js';
import { MOST_LAYERS, spansBefore, unescaped } from './escapes.js';
import { KnownSecrets } from './known.js';
import { findShapes } from './shapes.js';
import { coverSpans, type Span } from './spans.js';
import { storedSecrets } from './stored.js';

export type TextMasker = (text: string) => string;
type Finder = (text: string, spans: Span[]) => void;

/** Most keys and many values are one short word, in which only a known secret can hide. */
const SHORT_WORD = /^[\w-]{0,12}$/;
/** The patterns read through backslashes, but not through these ways to write a quote, a colon or an equals sign. */
const HIDDEN_SYNTAX = /&(?:amp;)?(?:quot|apos|#0*3[49]|#x0*2[27]);|\\u00(?:2[27]|3[ad])|%(?:25)?(?:2[27]|3a)/i;
/** After `Refresh token:` or `Basic` in a workflow's name come more words of the name. */
const NAME_WORDS = /^(?:(?:\p{L}\p{Ll}{0,15}(?:\p{Lu}\p{Ll}{2,15})?|[\p{Lu}\d]{1,5}|v\d+)(?:[ -]+|$))+$/u;

/** Indexes the known secrets once, for all the strings of a document. */
export function textMasker(known: readonly string[]): TextMasker {
  return masker(new KnownSecrets(known), findPatterns);
}

/** For the name of a source, a node or a person, where a false alarm would make two names one. */
export function nameMasker(known: readonly string[]): TextMasker {
  return masker(new KnownSecrets(known), (name, spans) => {
    const found: Span[] = [];
    findPatterns(name, found);
    spans.push(...found.filter(([start, end]) => name[start - 1] === '=' || !NAME_WORDS.test(name.slice(start, end))));
  });
}

function findPatterns(text: string, spans: Span[]): void {
  if (SHORT_WORD.test(text)) return;
  findShapes(text, spans);
  findAssignments(text, spans);
}

function masker(secrets: KnownSecrets, findByPattern: Finder): TextMasker {
  const find = (text: string, layers: number, withPatterns: boolean): Span[] => {
    const inner = layers > 0 && !SHORT_WORD.test(text) ? unescaped(text) : text;
    const spans = inner === text ? [] : spansBefore(text, find(inner, layers - 1, HIDDEN_SYNTAX.test(text)));
    secrets.find(text, spans);
    storedSecrets().find(text, spans);
    if (withPatterns) findByPattern(text, spans);
    return spans;
  };
  return (text) => {
    const spans = find(text, MOST_LAYERS, true);
    return spans.length === 0 ? text : coverSpans(text, spans);
  };
}
