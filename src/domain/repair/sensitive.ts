import { isObject, type Json, type Path, valueAt } from '../json/value.js';
import { isSecretElement, isSecretMember } from '../mask/members.js';
import { bareName, isNamedAs } from './names.js';
import { fieldName, parsePointer } from './pointer.js';
import { meaningAt } from './siblings.js';

/** Whether the place, or anything that holds it, is a credential or a card's detail. */
export function isSecretAt(payload: Json, path: Path): boolean {
  let parent: Json | undefined = payload;
  for (const [depth, part] of path.entries()) {
    const isPair = Array.isArray(parent) && typeof path[depth - 1] === 'number';
    if (isPair && isSecretElement(parent as Json[], Number(part))) return true;
    if (typeof part === 'string' && isSecretMember(isObject(parent) ? parent : {}, part)) return true;
    parent = valueAt(parent, [part]);
  }
  return false;
}

export function isIdAt(path: Path): boolean {
  return isNamedAs('id', fieldName(path));
}

/** Also where only a label says so, as in `{ "key": "order_id", "value": "7" }`. */
export function holdsId(payload: Json, path: Path): boolean {
  const meaning = meaningAt(payload, path);
  return isIdAt(path) || (meaning !== fieldName(path) && isNamedAs('id', meaning));
}

/** An entry of `protect` covers the field wherever its keys occur in a row, and all that is inside it. */
export function protector(protect: readonly string[]): (path: Path) => boolean {
  const chain = (parts: Path): string => {
    const keys = parts.filter((part) => !/^(?:\d+|\*|\$|)$/.test(String(part)));
    return `/${keys.map((key) => bareName(String(key)) || key).join('/')}/`;
  };
  const chains = protect.flatMap((entry) => [
    `/${bareName(entry) || entry}/`,
    chain(entry.startsWith('/') ? parsePointer(entry) : entry.split(/[.[\]]/)),
  ]);
  return (path) => {
    if (chains.length === 0) return false;
    const whole = `/${path.map((part) => bareName(String(part)) || part).join('/')}/`;
    return chains.some((entry) => chain(path).includes(entry) || whole.includes(entry));
  };
}
