import { tryParseJson } from '../json/text.js';
import { type Json, type JsonObject, setMember } from '../json/value.js';
import { anyOf, oneOf } from '../patterns.js';
import { parseXml } from './xml.js';

/** A body by what it holds. Content types are wrong too often to go by. */
export type Document =
  /** JSON, JSON Lines, XML or a form. */
  | { kind: 'data'; data: Json; isXml?: boolean }
  | { kind: 'text' | 'page'; text: string }
  /** It starts as data and does not parse. */
  | { kind: 'broken' }
  | { kind: 'empty' }
  | { kind: 'binary' };

const HTML_TAG = oneOf(`html, head, body, title, meta, script, style, form, div, span, center, table, font, pre,
  h[1-6], br, [pb]`);

const PAGE = anyOf(
  [
    { text: /<!doctype html/, example: '<!DOCTYPE html>' },
    { text: String.raw`^(?:<[?!][^>]{0,500}>\s*){0,8}<${HTML_TAG}[\s>/]`, example: '<!-- login --><div>' },
  ],
  { flags: 'i' },
);
const JSON_START = /^(?:\{\s*(?:["']|$)|\[\s*(?:[{["]|$))/;
const FIELD = /^([\w.%[\]-]{1,200}) ?=(.*)$/;
const MAX_QUOTINGS = 3;

/** `body` is the parsed JSON, or else the text. A JSON string is read as the text that it holds. */
export function documentOf(body: Json | undefined, quotings = 0): Document {
  if (typeof body !== 'string') return body === undefined ? { kind: 'empty' } : { kind: 'data', data: body };
  const text = body.trim();
  if (text === '') return { kind: 'empty' };
  const json = quotings < MAX_QUOTINGS && /^[{["]/.test(text) ? tryParseJson(text) : undefined;
  if (json !== undefined) return documentOf(json, quotings + 1);
  if (JSON_START.test(text)) return dataOrBroken(parseLines(text));
  if (text.includes('\0') || text.startsWith('%PDF-')) return { kind: 'binary' };
  if (/^<[?!\p{L}_]/u.test(text) && !/^<[^\s<>]{1,200}@/.test(text))
    return PAGE.test(text.slice(0, 4_000)) ? { kind: 'page', text } : dataOrBroken(parseXml(text), true);
  const form = parseForm(text);
  return form ? { kind: 'data', data: form } : { kind: 'text', text };
}

function dataOrBroken(data: Json | undefined, isXml = false): Document {
  return data === undefined ? { kind: 'broken' } : { kind: 'data', data, isXml };
}

function parseLines(text: string): Json[] | undefined {
  const entries: Json[] = [];
  for (const [line] of text.matchAll(/\S[^\n]*/g)) {
    const entry = tryParseJson(line);
    if (entry === undefined) return undefined;
    entries.push(entry);
  }
  return entries;
}

/** Fields joined by `&`, or one to a line. A repeated name is a list. */
function parseForm(text: string): JsonObject | undefined {
  const fields = new Map<string, string[]>();
  for (const piece of text.split(/[&\r\n]/).filter(Boolean)) {
    const [, name, value = ''] = FIELD.exec(piece) ?? [];
    if (name === undefined) {
      // A word may close the fields, as `end` does.
      if (fields.size > 1 && /^[\w.]{1,40}$/.test(piece) && text.endsWith(piece)) continue;
      return undefined;
    }
    const values = fields.get(name) ?? [];
    values.push(decoded(value).trim());
    fields.set(name, values);
  }
  const form: JsonObject = {};
  for (const [name, values] of fields) setMember(form, decoded(name), values.length === 1 ? (values[0] ?? '') : values);
  return form;
}

function decoded(text: string): string {
  return /[%+]/.test(text) ? (new URLSearchParams(`=${text}`).get('') ?? text) : text;
}
