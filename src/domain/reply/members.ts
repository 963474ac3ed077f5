import { isObject, type Json, type JsonObject, textOf } from '../json/value.js';
import { documentOf } from './document.js';
import type { Role } from './roles.js';
import { type Reader, type Sign, signOf, straySign } from './signs.js';

/** One object of a reply, sorted by what its members are for. */
export interface Members {
  /** Each sign, with the first member that gives it. */
  signs: Map<Sign, { name: string; value: Json }>;
  /** The roles that hold something. */
  roles: Set<Role>;
  /** How many members are the object's own data, and no part of an envelope. */
  content: number;
  /** Whether it repeats some data of the request, so that it is about what was sent. */
  isAboutRequest: boolean;
  /** Whether it holds a result beside its signs. */
  hasData: boolean;
  children: { name: string; role: Role; value: Json }[];
}

const OWN_DATA: readonly Role[] = ['content', 'transfer', 'otherState', 'otherCode'];
const READ_WHOLE: readonly Role[] = ['aside', 'filler', 'paging', 'error', 'failed'];
/** SOAP services and gateways put a whole document into one of these as text. */
const MAY_HOLD_A_DOCUMENT: readonly Role[] = ['wrapper', 'state'];
const SMALL = 6;
const A_NAME = /name|label|subject|tag|topic|event|category|content/i;

export function membersOf(object: JsonObject, reader: Reader): Members {
  const members: Members = {
    signs: new Map(),
    roles: new Set(),
    content: 0,
    isAboutRequest: false,
    hasData: false,
    children: [],
  };
  const entries = Object.keys(object).map((name) => ({
    name,
    given: object[name] as Json,
    named: reader.roleOf(name),
  }));
  const isSmall = entries.length <= SMALL;
  const hasId = entries.some(({ named, given }) => named === 'id' && !isBlank(given));
  const isAnonymous = isSmall && !hasId && entries.every(({ named }) => named !== 'reference');
  for (const { name, given, named } of entries) {
    const role = roleIn(object, name, named, hasId);
    const value = MAY_HOLD_A_DOCUMENT.includes(role) ? unpacked(given, reader) : given;
    const isNested = Array.isArray(value) || isObject(value);
    // An envelope that holds the request's `success: false` further in says its own beside it.
    const isRepeated = isSmall && entries.some(({ given: inner }) => isObject(inner) && inner[name] === value);
    const isEcho = !isNested && !isRepeated && reader.sent.has(name, value);
    const isEmpty = isBlank(value);
    if (!isEmpty || role === 'paging') members.roles.add(role);
    if (OWN_DATA.includes(role) && !isEmpty) members.content++;
    if (isEcho && (OWN_DATA.includes(role) || role === 'reference')) members.isAboutRequest = true;
    const isResult = isNested
      ? role === 'wrapper' || role === 'state'
      : role === 'wrapper' && !/^response$/i.test(name);
    if (isResult && !isEmpty) members.hasData = true;
    if (isNested && !READ_WHOLE.includes(role)) members.children.push({ name, role, value });
    if (isEcho) continue;
    const sign =
      role === 'content' && isAnonymous && !A_NAME.test(name) ? straySign(value) : signOf(name, role, value, reader);
    if (sign && !members.signs.has(sign)) members.signs.set(sign, { name, value });
  }
  return members;
}

/** Where a member's value or its neighbours say more than its name. */
function roleIn(object: JsonObject, name: string, named: Role, hasId: boolean): Role {
  // JSON-RPC's id names the request.
  if (name === 'id' && 'jsonrpc' in object) return 'filler';
  if (named === 'wrapper' && /.response$/i.test(name) && /^\d{2,4}$/.test(textOf(object[name] ?? null)))
    return 'resultCode';
  return named === 'prose' && hasId ? 'content' : named;
}

export function hasSign({ signs }: Members, ...any: Sign[]): boolean {
  return any.some((sign) => signs.has(sign));
}

export function isBlank(value: Json): boolean {
  if (Array.isArray(value)) return value.every((inner) => inner === null);
  if (isObject(value)) return Object.keys(value).every((name) => value[name] === null);
  return /^(?:[0-]*|null|none|false)$/i.test(String(value));
}

function unpacked(value: Json, reader: Reader): Json {
  if (typeof value !== 'string' || value.length > reader.charsToUnpack || !/^\s*[<{[]/.test(value)) return value;
  reader.charsToUnpack -= value.length;
  const document = documentOf(value);
  return document.kind === 'data' ? document.data : value;
}
