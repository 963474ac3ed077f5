import { patternFor, redact } from './erasure.js';
import { stringifyJson, tryParseJson } from './json/text.js';
import { isObject, type Json } from './json/value.js';
import type { Item } from './recovery/item.js';

/** An item, with all that may hold its customer's data. The lists are of JSON or plain text. */
export interface Holdings
  extends Pick<
    Item,
    'id' | 'source' | 'target' | 'payload' | 'patchedPayload' | 'error' | 'lastError' | 'details' | 'progress'
  > {
  edits: string[];
  errors: string[];
  replies: string[];
}

type Places = Record<string, unknown[]>;

/** Where the item holds the value as data. A field's, a source's or a target's name is none, even where an error quotes it. */
export function placesOf(item: Holdings, value: string): { places: string[]; isName: boolean } {
  const pattern = new RegExp(patternFor(value), 'i');
  const names = new Set([item.source, item.target ?? '']);
  const holding = (places: Places, found?: Set<string>): string[] =>
    Object.keys(places).filter((place) => valuesIn(places[place], found).some((text) => pattern.test(text)));
  const own = holding(ownData(item), names);
  const isName = [...names].some((name) => name.toLowerCase() === value.toLowerCase());
  return { places: isName ? own : [...own, ...holding(quotedData(item))], isName };
}

/** The note, less the item's values and any email address that the item holds. */
export function withoutDataOf(item: Holdings, note: string): string {
  const own = valuesIn(Object.values(ownData(item)));
  const all = [...own, ...valuesIn(Object.values(quotedData(item)))].join('\n').toLowerCase();
  const addresses = (note.match(/[\p{L}\d._+-]{1,64}@[\p{L}\d.-]*[\p{L}\d]/gu) ?? []).filter((address) =>
    all.includes(address.toLowerCase()),
  );
  const lower = note.toLowerCase();
  const quoted = own
    .map((text) => text.trim())
    .filter((text) => text.length >= 3 && lower.includes(text.toLowerCase()));
  return [...new Set([...addresses, ...quoted])]
    .sort((a, b) => b.length - a.length)
    .reduce((left, value) => redact(left, patternFor(value)), note);
}

function ownData({ payload, patchedPayload, edits, details, progress: { saga, next } }: Holdings): Places {
  const proposed = next.kind === 'ask' ? next.proposal.repair?.payload : undefined;
  return {
    payload: [payload],
    edit: [patchedPayload, proposed, saga?.editedPayload, saga?.steps.map((step) => step.payload), edits],
    key: [details.idempotencyKey, details.entityKey, details.correlationId],
    tenant: [details.tenant],
  };
}

/** What others have said of the item, in which its fields and its target may be named. */
function quotedData({ error, lastError, errors, replies, details, progress: { saga, job } }: Holdings): Places {
  const { kind, through, route, postedBy, formerEntity, idempotencyKey, entityKey, correlationId, tenant, ...rest } =
    details;
  return {
    error: [error, lastError, errors],
    reply: replies,
    result: [saga?.steps.map((step) => step.result), job],
    report: [rest],
  };
}

/** Also those in text that is JSON. A member's name counts only where it looks like an address or an id. The others go into `names`. */
function valuesIn(root: unknown, names?: Set<string>): string[] {
  const values: string[] = [];
  const waiting = [root as Json | undefined];
  while (waiting.length > 0) {
    const node = waiting.pop();
    if (typeof node === 'string') {
      const inner = /^\s*[{["]/.test(node) ? tryParseJson(node) : undefined;
      if (inner === undefined) values.push(node);
      else waiting.push(inner);
    } else if (Array.isArray(node)) for (const element of node) waiting.push(element);
    else if (isObject(node)) {
      for (const [name, member] of Object.entries(node)) {
        if (/@|\d.*\d/.test(name)) values.push(name);
        else names?.add(name);
        waiting.push(member);
      }
    } else if (node !== undefined && node !== null && typeof node !== 'boolean') values.push(stringifyJson(node));
  }
  return values;
}
