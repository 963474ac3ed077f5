import { isObject, type Json } from '../json/value.js';
import { oneOf } from '../patterns.js';
import { documentOf } from './document.js';
import { anyWord, complains, plain, toneOf } from './words.js';

const MAX_QUOTED = 20;
const UNDO = oneOf(`cancel*, void*, revers*, undo, rollback, compensat*, release, abort, expire, close,
  stop, terminate, revoke, delete, return`);

const UNDOING = anyWord(`${UNDO}(?!_ur[li])`);
const MAX_VERB_CHARS = 40;

/** The values of a request, to be recognised in its reply under any nesting or encoding. */
export class Sent {
  private readonly values = new Set<string>();
  /** The values with no names, which rule out most of a reply at little cost. */
  private readonly spellings = new Set<string>();
  private readonly texts = new Set<string>();
  private readonly whole: string[];
  private complaints: string[] | undefined;
  private readonly data: Json;
  private readonly action: string;
  private intent: { undoes: boolean; refunds: boolean } | undefined;
  /** How many entries the request has, where it is a batch. */
  readonly entries: number;

  /** `action` is the request's method and address. */
  constructor(body?: Json, action = '') {
    const document = documentOf(body);
    const data = document.kind === 'data' ? document.data : 'text' in document ? document.text : null;
    this.data = data;
    this.action = action;
    this.whole = typeof body === 'string' && body.length > 3 ? [body] : [];
    eachValue(data, '', (name, value) => {
      this.values.add(keyOf(name, value));
      this.spellings.add(spellingOf(value));
      if (typeof value === 'string' && value.length > 3) this.texts.add(value.trim());
    });
    const members = isObject(data) ? Object.keys(data).map((name) => data[name]) : [data];
    this.entries = (members.length <= 2 && members.find(Array.isArray)?.filter(isObject).length) || 0;
  }

  has(name: string, value: Json): boolean {
    return this.spellings.has(spellingOf(value)) && this.values.has(keyOf(name, value));
  }

  /** Whether the call asked for a state such as `cancelled`. A refund may reverse a payment, but is not to be cancelled. */
  asksToUndo(state: string): boolean {
    if (!this.intent) {
      const said = new Set([this.action]);
      eachValue(this.data, '', (name, value) => {
        if (value !== false && /^(?:cancel|void)/i.test(name)) said.add(name);
        if (typeof value === 'string' && value.length <= MAX_VERB_CHARS && !/[ /]/.test(value)) said.add(value);
      });
      const words = [...said].map(plain).join(' ');
      this.intent = { undoes: UNDOING.test(words), refunds: words.includes('refund') };
    }
    return this.intent.undoes || (this.intent.refunds && /void|revers/.test(state));
  }

  /** How many of the request's values these data repeat, up to `most`. */
  repeatedIn(data: Json, most: number = this.values.size): number {
    if (most === 0) return 0;
    const repeated = new Set<string>();
    eachValue(data, '', (name, value) => {
      if (repeated.size < most && this.has(name, value)) repeated.add(keyOf(name, value));
    });
    return repeated.size;
  }

  /** One shared `success: false` may be chance. All of the request, or several of its values, are not. */
  echoIn(data: Json): 'none' | 'slight' | 'whole' {
    const enough = Math.min(this.values.size, 3);
    const repeated = this.repeatedIn(data, enough);
    if (repeated === 0) return 'none';
    return repeated === enough ? 'whole' : 'slight';
  }

  /** A sentence less the request's own complaints, as in "Created the ticket Login failed". */
  unquoted(sentence: string): string {
    this.complaints ??= [...this.texts]
      .filter((text) => text.includes(' ') && complains(toneOf(text)))
      .slice(0, MAX_QUOTED);
    return [...this.whole, ...this.complaints].reduce((rest, text) => rest.replaceAll(text, ' '), sentence);
  }
}

function spellingOf(value: Json): string {
  return String(value ?? '')
    .trim()
    .toLowerCase();
}

/** A word is the same under any name. A flag or a number is the same only under its own. */
function keyOf(name: string, value: Json): string {
  const text = spellingOf(value);
  if (/\p{L}/u.test(text) && text !== 'true' && text !== 'false') return text;
  const ownName = name.slice(name.lastIndexOf('[') + 1).slice(0, 80);
  return `${ownName.toLowerCase().replace(/[\W_]/g, '')}=${text}`;
}

export function eachValue(node: Json, name: string, visit: (name: string, value: Json) => void): void {
  if (Array.isArray(node)) for (const element of node) eachValue(element, name, visit);
  else if (isObject(node)) for (const inner of Object.keys(node)) eachValue(node[inner] as Json, inner, visit);
  else if (node !== null && node !== '') visit(name, node);
}
