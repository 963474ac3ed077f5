import { isObject, type Json, type JsonObject, setMember, valueAt } from '../json/value.js';
import { inEchoedOrder } from './order.js';

/** Where a batch endpoint's reply keeps its lists. Paths are dotted. */
export interface Layout {
  results?: string | false;
  errors?: string;
  id?: string;
  resultId?: string[];
}

/** What a reply holds for one entry of the request. `missing` is a sentence with nothing of the reply in it. */
export type Match = { result: Json; isError: boolean } | { missing: string };

export function requestBody(entries: Json[], items: string | undefined, envelope: Json): Json {
  return items ? withValue(envelope, items.split('.'), entries) : entries;
}

/** The reply less its lists: what it says about the call as a whole. */
export function envelopeOf(body: Json | undefined, { results, errors }: Layout): Json | undefined {
  if (!results || !isObject(body)) return undefined;
  const rest = withValue(body, results.split('.'), undefined);
  return errors ? withValue(rest, errors.split('.'), undefined) : rest;
}

function withValue(root: Json | undefined, [name = '', ...rest]: string[], value: Json | undefined): JsonObject {
  const { [name]: old, ...others } = isObject(root) ? root : {};
  const member = rest.length > 0 ? withValue(old, rest, value) : value;
  if (member !== undefined) setMember(others, name, member);
  return others;
}

export function idIn(entry: Json | undefined, path: string): string | undefined {
  return nameOf(valueAt(entry, path.split('.')));
}

function nameOf(value: Json | undefined): string | undefined {
  return value === undefined || value === null || Array.isArray(value) || isObject(value) ? undefined : String(value);
}

/** One match for each entry, in their order. Nothing where the reply has no list of results. */
export function matchResults(entries: Json[], body: Json | undefined, layout: Layout): Match[] | undefined {
  const listAt = (path: string | undefined): Json[] | undefined => {
    const list = valueAt(body, path?.split('.') ?? []);
    return Array.isArray(list) ? list : undefined;
  };
  if (layout.results === false) return undefined;
  const results = listAt(layout.results);
  const errors = layout.errors ? listAt(layout.errors) : undefined;
  if (!results && !errors) return undefined;
  return layout.id || layout.resultId ? byId(entries, results, errors, layout) : byOrder(entries, results ?? []);
}

const NO_RESULT: Match = { missing: 'The reply to its batch has no result for this item.' };

function byId(entries: Json[], results: Json[] = [], errors: Json[] = [], { id, resultId }: Layout): Match[] {
  const paths = (resultId ?? [id as string]).map((path) => path.split('.'));
  const found = new Map<string | undefined, { result: Json; isError: boolean }[]>();
  for (const [index, result] of [...results, ...errors].entries()) {
    // One error may name several items.
    const names = [paths.map((path) => valueAt(result, path)).find((value) => value !== undefined)].flat();
    for (const name of new Set(names.flatMap((each) => nameOf(each) ?? [])))
      found.set(name, [...(found.get(name) ?? []), { result, isError: index >= results.length }]);
  }
  // Places that are counted from one would each be taken for the next item's.
  if (!id && [...found.keys()].some((place) => entries[Number(place)] === undefined))
    return entries.map(() => ({ missing: 'The reply names a place that its batch did not have, counting from 0.' }));
  return entries.map((entry, index) => {
    const [first, ...more] = found.get(id ? idIn(entry, id) : String(index)) ?? [];
    if (!first) return NO_RESULT;
    return more.length === 0 || first.isError ? first : { missing: 'The reply has several results for this item.' };
  });
}

/** A list of another length may lack any entry, so none of it is believed. */
function byOrder(entries: Json[], results: Json[]): Match[] {
  const doubt = (missing: string): Match[] => entries.map(() => ({ missing }));
  if (results.length !== entries.length)
    return doubt(`The reply has ${results.length} results for ${entries.length} items, so none can be matched.`);
  const ordered = inEchoedOrder(entries, results);
  if (!ordered) return doubt('The results are in another order than the items. Set batch.id to match them.');
  return ordered.map((result) => (result === null ? NO_RESULT : { result, isError: false }));
}
