import { stringifyJson } from './json/text.js';
import { isObject, type Json, type JsonObject, setMember, valueAt } from './json/value.js';

/** What a `{{dotted.path}}` placeholder can name. */
export type Scope = JsonObject;

/** The item cannot fill a template. The message names the placeholder and never a value, which may be a secret. */
export class TemplateError extends Error {}

const ROOTS = ['payload', 'result', 'results', 'id', 'key', 'tenant', 'secrets'];
export const SECRET_NAME = /^[\w-]{1,100}$/;
const PLACEHOLDER = /\{\{([^{}]*)\}\}/g;
const ONLY_PLACEHOLDER = /^\{\{([^{}]*)\}\}$/;
// A field's name may hold `/`, `?` or `#`, so both patterns step over a placeholder whole.
const URL_PARTS = /^(https?:\/\/[^/\\?#]+)((?:\{\{[^{}]*\}\}|[^?#])*)(.*)$/is;
const PATH_SEGMENT = /(?:\{\{[^{}]*\}\}|[^/\\])+/g;
const QUERY_PARAMETER = /[?&](?:\{\{[^{}]*\}\}|[^&#])*/g;
const SECRET = /\{\{secrets\.[\w-]+\}\}/g;
const HOST_NAME = /^[a-z\d](?:[a-z\d.-]*[a-z\d])?$/i;
const EMPTY_OR_DOTS = /^(?:\.|%2e){0,2}$/i;

/** What is wrong with a template whatever the item, worded to follow the name of its setting. */
export function templateProblem(
  text: string,
  kind: 'url' | 'text',
  roots: readonly string[] = ROOTS,
): string | undefined {
  if (text.replace(PLACEHOLDER, '_').includes('{{')) return 'has a {{ that is not closed by }}';
  for (const [placeholder, name = ''] of text.matchAll(PLACEHOLDER)) {
    const path = pathOf(name);
    if (!roots.includes(path[0] ?? '')) return `has ${placeholder}, which must start with one of ${roots.join(', ')}`;
    if (path.includes('')) return `has ${placeholder}, which is not a dotted path such as {{payload.id}}`;
    if (path[0] === 'secrets' && (!SECRET_NAME.test(path.slice(1).join('.')) || isOptional(name)))
      return `has ${placeholder}, which must name one secret, such as {{secrets.crm}}, and cannot be optional`;
  }
  if (kind === 'text') return undefined;
  // Only the operator sets a secret, so one may name a tenant's own host.
  const origin = (URL_PARTS.exec(text)?.[1] ?? '').replace(SECRET, 'x');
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
  const [, , path = '', query = ''] = URL_PARTS.exec(template) ?? [];
  const filledPath = path.replace(PATH_SEGMENT, (segment) => renderSegment(segment, scope));
  const kept = query.replace(QUERY_PARAMETER, (parameter) => (isLeftOut(parameter, scope) ? '' : parameter));
  return (
    renderOrigin(template, scope) + filledPath + fill(kept.replace(/^&/, '?'), (name) => escapedValue(name, scope))
  );
}

export function hasOptional(template: Json | undefined): boolean {
  return /\{\{[^{}]*\?\s*\}\}/.test(stringifyJson(template ?? null));
}

/** Whether a header or a query's parameter has an optional placeholder for which the item has no value. */
export function isLeftOut(template: string, scope: Scope): boolean {
  return [...template.matchAll(PLACEHOLDER)].some(([, name = '']) => isAbsent(name, scope));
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

/** A string that is exactly one placeholder becomes the value itself, and is left out where an optional one has none. */
export function renderBody(template: Json, scope: Scope): Json {
  const isKept = (member: Json): boolean => {
    const only = typeof member === 'string' ? ONLY_PLACEHOLDER.exec(member)?.[1] : undefined;
    return only === undefined || !isOptional(only) || find(only, scope) !== undefined;
  };
  if (Array.isArray(template)) return template.filter(isKept).map((element) => renderBody(element, scope));
  if (isObject(template)) {
    const body: JsonObject = {};
    for (const [key, member] of Object.entries(template))
      if (isKept(member)) setMember(body, key, renderBody(member, scope));
    return body;
  }
  if (typeof template !== 'string') return template;
  const only = ONLY_PLACEHOLDER.exec(template)?.[1];
  return only === undefined ? renderText(template, scope) : lookUp(only, scope);
}

/** Writes a value so that it stays a value after the text `before` it. Gives nothing where the format cannot carry it. */
export type Escape = (value: string, before: string) => string | undefined;

/** A list or object is written as JSON. A template that is exactly one placeholder is the whole text, and not escaped. */
export function renderText(template: string, scope: Scope, escaped: Escape = (value) => value): string {
  const isWhole = ONLY_PLACEHOLDER.test(template.trim());
  return template.replace(PLACEHOLDER, (_placeholder, name: string, offset: number) => {
    if (isAbsent(name, scope)) return '';
    const value = lookUp(name, scope);
    const text = Array.isArray(value) || isObject(value) ? stringifyJson(value) : scalarValue(name, scope);
    const written = isWhole ? text : escaped(text, template.slice(0, offset));
    if (written === undefined) throw unusable(name, "holds a character that the body's format cannot carry");
    return written;
  });
}

/** A URL up to its path, with any user name and password. */
export function renderOrigin(url: string, scope: Scope): string {
  const origin = URL_PARTS.exec(url)?.[1] ?? '';
  const filled = origin.replace(PLACEHOLDER, (_placeholder, name: string, offset: number) => {
    if (offset < origin.lastIndexOf('@')) return escapedValue(name, scope);
    if (!HOST_NAME.test(scalarValue(name, scope))) throw unusable(name, 'is not a host name, or a part of one');
    return scalarValue(name, scope);
  });
  if (!URL.canParse(filled)) throw new TemplateError('The URL has no valid host once its secrets are filled in');
  return filled;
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
  const value = find(name, scope);
  if (value === undefined) throw unusable(name, 'is missing from this item');
  return value;
}

/** A form's field may well be called `Subscribed?`, so the name is first tried as it is written. */
function find(name: string, scope: Scope): Json | undefined {
  const asWritten = valueAt(scope, name.trim().split('.'));
  return asWritten === undefined ? valueAt(scope, pathOf(name)) : asWritten;
}

function isOptional(name: string): boolean {
  return name.trim().endsWith('?');
}

function isAbsent(name: string, scope: Scope): boolean {
  return isOptional(name) && (find(name, scope) ?? null) === null;
}

function pathOf(name: string): string[] {
  return name.trim().replace(/\?$/, '').split('.');
}

function unusable(name: string, why: string): TemplateError {
  return new TemplateError(`{{${name.trim()}}} ${why}`);
}
