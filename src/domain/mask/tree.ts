import { isObject, type Json, type JsonObject, setMember } from '../json/value.js';
import { isComplaint } from './evidence.js';
import { isSecretElement, isSecretMember } from './members.js';
import { MASK } from './spans.js';
import type { TextMasker } from './text.js';

/**
 * Masks every string and number under a secret name and keeps the shape, so `null` and `""` still show what is missing.
 * An error's body may hold complaints about a secret field. In data only a list can, since a passphrase may read as one.
 */
export function maskTree(root: Json, maskText: TextMasker, kind: 'data' | 'error'): Json {
  const mask = (value: Json, secret: boolean, inList: boolean): Json => {
    if (Array.isArray(value)) {
      return value.map((element, index) => mask(element, secret || (inList && isSecretElement(value, index)), true));
    }
    if (isObject(value)) {
      const masked: JsonObject = {};
      let renamed = 0;
      for (const key of Object.keys(value)) {
        let shownKey = maskText(key);
        // Two keys can mask to the same text, and neither member may be lost.
        if (Object.hasOwn(masked, shownKey)) shownKey += ` ${MASK}${++renamed}`;
        setMember(masked, shownKey, mask(value[key] as Json, secret || isSecretMember(value, key), false));
      }
      return masked;
    }
    if (value === null || typeof value === 'boolean' || value === '') return value;
    if (typeof value !== 'string') return secret || maskText(String(value)) === MASK ? MASK : value;
    return secret && !((inList || kind === 'error') && isComplaint(value)) ? MASK : maskText(value);
  };
  return mask(root, false, false);
}
