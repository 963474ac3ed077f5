import type { FailureError } from '../failure.js';
import { isObject, type Json } from '../json/value.js';
import { isSecretElement, isSecretMember } from './members.js';
import { isSecretName } from './names.js';
import { MASK } from './spans.js';
import { textMasker } from './text.js';
import { maskTree } from './tree.js';
import { restore } from './unmask.js';

export { MASK } from './spans.js';
export { UnmaskError } from './unmask.js';

/** Masks what is a credential by its look or its name, and each `known` secret however it is encoded. */
export function maskText(text: string, known: readonly string[] = []): string {
  return textMasker(known)(text);
}

export function maskJson(value: Json, known: readonly string[] = []): Json {
  return maskTree(value, textMasker(known), 'data');
}

export function maskError(error: FailureError, known: readonly string[] = []): FailureError {
  const mask = textMasker(known);
  const masked: FailureError = { ...error, message: mask(error.message) };
  if (error.code !== undefined) masked.code = mask(error.code);
  if (error.body !== undefined) masked.body = maskTree(error.body, mask, 'error');
  if (error.headers) {
    masked.headers = Object.fromEntries(
      Object.entries(error.headers).map(([name, value]) => [mask(name), isSecretName(name) ? MASK : mask(value)]),
    );
  }
  return masked;
}

/** Under `auth` or `credentials` these say what kind of secret it is, in words that errors use too. */
const DESCRIPTIVE_KEY = /^(?:type|kind|method|scheme|scopes?|status|(?:token|grant)_?type)$/i;

/** The values of a payload's secret fields. Errors echo them with no name beside them, so pass them as `known`. */
export function secretValues(payload: Json): string[] {
  const found = new Set<string>();
  const collect = (value: Json, secret: boolean, inList = false): void => {
    if (Array.isArray(value)) {
      for (const [index, element] of value.entries()) {
        collect(element, secret || (inList && isSecretElement(value, index)), true);
      }
    } else if (isObject(value)) {
      for (const key of Object.keys(value)) {
        collect(value[key] as Json, secret ? !DESCRIPTIVE_KEY.test(key) : isSecretMember(value, key));
      }
    } else if (secret && value !== null && value !== '' && typeof value !== 'boolean') {
      const text = String(value);
      found.add(text).add(text.replace(/^(?:bearer|basic|token) +/i, ''));
    }
  };
  collect(payload, false);
  return [...found];
}

/**
 * Puts the stored values back where an edit of `maskJson(stored, known)` left their masks untouched.
 * Throws an UnmaskError for a mask that has nothing behind it.
 */
export function unmask(edited: Json, stored: Json, known: readonly string[] = []): Json {
  if (!JSON.stringify(edited).includes(MASK)) return edited;
  return restore(edited, { stored, shown: maskJson(stored, known) });
}
