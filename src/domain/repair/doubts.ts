import { isObject, type Json, textOf } from '../json/value.js';
import type { Edit } from './draft.js';
import { bareName, isNamedAs, isRelatedName, unitsIn, wordsOf } from './names.js';
import { fieldName } from './pointer.js';

/** What a failed expression leaves in a field. */
const PLACEHOLDER = /^(?:none|null|nil|undefined|nan|n\/a|\[object \w+\])$/i;

/** Where these take a list, it is one of typed blocks. */
const BLOCKS = /^(?:system|content|body|description)$/i;

/** An error that asks for a list seldom says of what, so the value must look like one element. */
export function mayBeNoElement({ path, before }: Edit): boolean {
  const name = fieldName(path);
  // Cells that should be in rows make one row or one column.
  if (typeof path.at(-1) === 'number') return true;
  // An object with no member that records have is a map, whose entries are the elements.
  // PHP calls a record an array too, so one under a name such as `billing` may be wanted as it is.
  if (isObject(before) && /(?:billing|shipping|address|meta)$/i.test(name)) return true;
  if (isObject(before)) return !Object.keys(before).some((key) => isNamedAs('member', key) || isNamedAs('id', key));
  const text = textOf(before).trim();
  return (
    PLACEHOLDER.test(text) ||
    BLOCKS.test(name) ||
    isNamedAs('records', name) ||
    (/scopes?$/i.test(name) && text.includes(' '))
  );
}

/** 20 under `amount` is not 20 under `amount_cents`. */
export function differsInUnit(from: string, to: string): boolean {
  return String(unitsIn(from)) !== String(unitsIn(to));
}

const OPPOSITES = [
  [/^(?:disabled?|inactive|paused)$/, /^(?:enabled?|active)$/],
  [/^(?:excluded?|excludes|skip|ignore|omit|without)$/, /^(?:included?|includes|only|with)$/],
  [/^(?:hidden|hide|private)$/, /^(?:visible|show|public)$/],
  [/^(?:deny|block|blocked|blacklist|insecure|optional)$/, /^(?:allow|allowed|whitelist|secure|verify|required)$/],
  [/^(?:min|start|from|before)$/, /^(?:max|end|to|after)$/],
] as const;

/** `true` under `disabled` is not `true` under `enabled`. */
export function isOpposite(from: string, to: string): boolean {
  const has = (name: string, word: RegExp): boolean => wordsOf(name).some((own) => word.test(own));
  const negation = /^(?:no|not|non|disable|skip)$/;
  return (
    has(from, negation) !== has(to, negation) ||
    OPPOSITES.some(([a, b]) => has(from, a) !== has(to, a) && has(from, b) !== has(to, b))
  );
}

/** The plural of a name wants a list, and a structure under a wholly new name has most likely changed too. */
export function mayDifferInShape(from: string, to: string, value: Json | undefined): boolean {
  const isList = Array.isArray(value);
  if (!isRelatedName(from, to)) return isList || isObject(value);
  return isList
    ? bareName(from) === `${bareName(to)}s`
    : bareName(to) === `${bareName(from)}s` && typeof value === 'string';
}
