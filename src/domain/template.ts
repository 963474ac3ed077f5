import { stringifyJson } from './json/text.js';
import { isObject, type Json, type JsonObject, setMember, valueAt } from './json/value.js';

/** What a `{{dotted.path}}` placeholder can name. */
export type Scope = JsonObject;

/** The item cannot fill a template. The message names the placeholder and never a value, which may be a secret. */
export class TemplateError extends Error {}

const ROOTS = ['payload', 'result', 'results', 'id', 'key', 'tenant'];
const PLACEHOLDER = /\{\{([^{}]*)\}\}/g;
const ONLY_PLACEHOLDER = /^\{\{([^{}]*)\}\}$/;
// A field's name may hold `/`, `?` or `#`, so both patterns step over a placeholder whole.
const URL_PARTS = /^(https?:\/\/[^/\\?#]+)((?:\{\{[^{}]*\}\}|[^?#])*)(.*)$/is;
const PATH_SEGMENT = /(?:\{\{[^{}]*\}\}|[^/\\])+/g;
const EMPTY_OR_DOTS = /^(?:\.|%2e){0,2}$/i;

/** What is wrong with a template whatever the item, worded to follow the name of its setting. */
export function templateProblem(text: string, kind: 'url' | 'text'): string | undefined {
  if (text.replace(PLACEHOLDER, '_').includes('{{')) return 'has a {{ that is not closed by }}';
  for (const [placeholder, name = ''] of text.matchAll(PLACEHOLDER)) {
    const path = pathOf(name);
    if (!ROOTS.includes(path[0] ?? '')) return `has ${placeholder}, which must start with one of ${ROOTS.join(', ')}`;
    if (path.includes('')) return `has ${placeholder}, which is not a dotted path such as {{payload.id}}`;
  }
  if (kind === 'text') return undefined;
  const origin = URL_PARTS.exec(text)?.[1] ?? '';
  if (origin.includes('{{')) return 'has a placeholder before its path, but an item may not choose the host or port';
  return URL.canParse(origin) ? undefined : 'must be an http or https URL';
}

/** The path of each placeholder in a template's texts. */
export function placeholdersIn(template: Json | undefined): string[][] {
  if (typeof template === 'string') return [...template.matchAll(PLACEHOLDER)].map(([, name = '']) => pathOf(name));
  return Array.isArray(template) || isObject(template) ? Object.values(template).flatMap(placeholdersIn) : [];
}

/** Values are escaped, and cannot change the origin, climb the path or leave a segment of it empty. */
export function renderUrl(template: string, scope: Scope): string {
  const problem = templateProblem(template, 'url');
  if (problem) throw new TemplateError(`The URL ${problem}`);
  const [, origin = '', path = '', query = ''] = URL_PARTS.exec(template) ?? [];
  const filledPath = path.replace(PATH_SEGMENT, (segment) => renderSegment(segment, scope));
  return origin + filledPath + fill(query, (name) => escapedValue(name, scope));
}

export function renderHeader(template: string, scope: Scope): string {
  return fill(template, (name) => {
    const text = scalarValue(name, scope);
    if (!fitsHeader(text)) throw unusable(name, 'holds a line break or another character that a header cannot carry');
    return text;
  });
}

export function fitsHeader(text: string): boolean {
  return /^[\t\x20-\x7e\xa0-\xff]*$/.test(text);
}

/** A string that is exactly one placeholder becomes the value itself. Within other text, a list or object is JSON. */
export function renderBody(template: Json, scope: Scope): Json {
  if (Array.isArray(template)) return template.map((element) => renderBody(element, scope));
  if (isObject(template)) {
    const body: JsonObject = {};
    for (const [key, member] of Object.entries(template)) setMember(body, key, renderBody(member, scope));
    return body;
  }
  if (typeof template !== 'string') return template;
  const only = ONLY_PLACEHOLDER.exec(template)?.[1];
  if (only !== undefined) return lookUp(only, scope);
  return fill(template, (name) => {
    const value = lookUp(name, scope);
    return Array.isArray(value) || isObject(value) ? stringifyJson(value) : scalarValue(name, scope);
  });
}

/** An empty segment would aim `DELETE /contacts/{{payload.id}}` at the whole collection. */
function renderSegment(segment: string, scope: Scope): string {
  const [first] = segment.matchAll(PLACEHOLDER);
  if (!first) return segment;
  const text = fill(segment, (name) => escapedValue(name, scope));
  if (EMPTY_OR_DOTS.test(text.trim()))
    throw unusable(first[1] ?? '', "is empty or only dots, which would change the URL's path");
  return text;
}

function fill(template: string, textOf: (name: string) => string): string {
  return template.replace(PLACEHOLDER, (_placeholder, name: string) => textOf(name));
}

function escapedValue(name: string, scope: Scope): string {
  const text = scalarValue(name, scope);
  if (!text.isWellFormed()) throw unusable(name, 'is not valid Unicode, so it cannot be put in a URL');
  return encodeURIComponent(text);
}

function scalarValue(name: string, scope: Scope): string {
  const value = lookUp(name, scope);
  if (value === null) throw unusable(name, 'is null, where text or a number is needed');
  if (Array.isArray(value) || isObject(value))
    throw unusable(name, 'is a list or an object, where text or a number is needed');
  return String(value);
}

function lookUp(name: string, scope: Scope): Json {
  const value = valueAt(scope, pathOf(name));
  if (value === undefined) throw unusable(name, 'is missing from this item');
  return value;
}

function pathOf(name: string): string[] {
  return name.trim().split('.');
}

function unusable(name: string, why: string): TemplateError {
  return new TemplateError(`{{${name.trim()}}} ${why}`);
}
