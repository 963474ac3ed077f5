import { isObject, type Json, RawNumber, valueAt } from '../json/value.js';
import type { Document } from './document.js';
import { localName, TEXT } from './xml.js';

type Scalar = string | number | boolean | null;

/** What a target says that a delivery looks like. */
export type Success = { path: string; equals: Scalar[] } | { contains: string[] };

/** `some` where the path leads into a list whose entries differ, and `absent` where the reply has nothing there. */
export type Match = 'all' | 'some' | 'none' | 'absent';

export function matchSuccess(success: Success, document: Document, text: string): Match {
  if ('contains' in success) {
    const said = plainSpaces(text);
    return success.contains.some((phrase) => said.includes(plainSpaces(phrase))) ? 'all' : 'absent';
  }
  const values = document.kind === 'data' ? valuesIn(document.data, success.path, document.isXml) : [];
  if (values.every((value) => value === undefined)) return 'absent';
  const met = values.filter((value) => success.equals.some((wanted) => isSame(value, wanted))).length;
  return met === values.length ? 'all' : met > 0 ? 'some' : 'none';
}

/** A phrase copied from a web page may have no-break spaces, which nobody can see in the config. */
function plainSpaces(text: string): string {
  return text.replace(/[\u00a0\u202f]/g, ' ');
}

/** A path into XML may leave out the outer elements that only wrap the rest, such as SOAP's envelope. */
function valuesIn(data: Json, path: string, isXml = false): (Json | undefined)[] {
  const byWholeName = valueAt(data, [path]);
  if (byWholeName !== undefined) return valuesAt(byWholeName, []);
  const parts = path.split('.').filter(Boolean);
  const values = valuesAt(data, isXml ? parts.map((part) => localName(part.replace(/^@/, ''))) : parts);
  if (!isXml || !isObject(data) || values.some((value) => value !== undefined)) return values;
  const [only, ...others] = 'Body' in data ? [data.Body] : Object.values(data);
  return isObject(only) && others.length === 0 ? valuesIn(only, path, true) : values;
}

/** A list stands for each of its entries, unless the path picks one. XML cannot tell a list of one from its entry. */
function valuesAt(node: Json | undefined, path: string[]): (Json | undefined)[] {
  const [part, ...rest] = path;
  if (Array.isArray(node) && !/^\d+$/.test(part ?? ''))
    return node.flatMap((entry) => valuesAt(entry, part === '*' ? rest : path));
  if (part === undefined) return [isObject(node) && TEXT in node ? node[TEXT] : node];
  const member = valueAt(node, [part]);
  const isSoleEntry = member === undefined && isObject(node) && (part === '0' || part === '*');
  return valuesAt(isSoleEntry ? node : member, rest);
}

/** XML and forms have only text, so `0` is `"0"`. */
function isSame(value: Json | undefined, wanted: Scalar): boolean {
  if (value === undefined || Array.isArray(value) || isObject(value)) return false;
  if (wanted === null) return value === null || value === '';
  if (typeof wanted === 'boolean') return String(value).toLowerCase() === String(wanted);
  return String(value) === String(wanted) || (value instanceof RawNumber && Number(value.text) === wanted);
}

/** The line for reprise.yaml. None for a value that is long or has marks, which is no fixed word of the service. */
export function successLine(success: { path: string[]; value: Json } | { text: string }): string | undefined {
  if ('text' in success)
    return /^[\p{L} .,!-]{1,60}$/u.test(success.text) ? `success: { contains: "${success.text}" }` : undefined;
  const { value } = success;
  const path = success.path.filter((part) => part !== TEXT);
  if (Number(value) < 0 || ![...path, String(value)].every((word) => /^[\p{L}\d_-]{1,60}$/u.test(word)))
    return undefined;
  return `success: { path: ${path.join('.')}, equals: ${typeof value === 'string' ? `"${value}"` : value} }`;
}
