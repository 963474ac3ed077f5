import { isObject, type Json } from '../../../domain/json/value.js';
import type { Citation } from './question.js';

const KINDS: Record<string, Citation['kind']> = { f: 'item', inc: 'incident', rb: 'runbook' };
const ID = /\b(?:f|inc|rb)_[a-z\d]{6,}\b/g;
const MAX_TITLE_CHARS = 120;
const MAX_CITATIONS = 12;

export function idsIn(text: string): string[] {
  return [...new Set(text.match(ID))];
}

/** The records in a tool's result. Only its lists are searched, so an id that a sender put into a payload is none. */
export function recordsIn(result: Json): Citation[] {
  if (!isObject(result)) return [];
  const { id, title, message, error, items, similar } = result;
  const listed = [items, similar].flatMap((list) => (Array.isArray(list) ? list.flatMap(recordsIn) : []));
  const kind = typeof id === 'string' && idsIn(id)[0] === id ? KINDS[id.replace(/_.*/, '')] : undefined;
  if (!kind) return listed;
  const words = String(title ?? message ?? (isObject(error) ? error.message : ''));
  return [
    { id: String(id), kind, title: words.replace(/\s+/g, ' ').slice(0, MAX_TITLE_CHARS).toWellFormed() },
    ...listed,
  ];
}

/**
 * Cites what was `opened` and what the text names, and marks each id in it that is not `known`. A text that names
 * nothing is given all that was `offered`.
 */
export function cite(
  text: string,
  { known, opened, offered }: Record<'known' | 'opened' | 'offered', readonly Citation[]>,
): { text: string; citations: Citation[] } {
  const byId = new Map(known.map((citation) => [citation.id, citation]));
  const named = idsIn(text).flatMap((id) => byId.get(id) ?? []);
  const all = [...named, ...opened, ...(named.length === 0 ? offered : [])];
  return {
    text: text.replace(ID, (id) => (byId.has(id) ? id : `${id} (not among what was read)`)),
    citations: [...new Map(all.map((citation) => [citation.id, citation])).values()].slice(0, MAX_CITATIONS),
  };
}
