import { stringifyJson } from '../json/text.js';
import { entriesOf, isObject, type Json, type JsonObject, type Path, setMember } from '../json/value.js';
import { tracesOf } from './moves.js';
import { MASK } from './spans.js';

/** An edit holds a mask for which there is no stored value, so delivering it would send the mask itself. */
export class UnmaskError extends Error {
  override readonly name = 'UnmaskError';
  readonly field: string;

  constructor(path: Path) {
    const field = ['payload', ...path].join('.');
    super(
      `${field} holds ${MASK}, but no stored value is known to belong there. ` +
        'Leave a masked value unchanged and in its place, or write the real value in full.',
    );
    this.field = field;
  }
}

/** A stored value, beside what a person was shown of it. */
interface Original {
  stored: Json;
  shown: Json;
}

export function restore(edited: Json, original: Original | undefined, path: Path = []): Json {
  if (Array.isArray(edited)) {
    const originals = matchElements(edited, original);
    return edited.map((element, index) => restore(element, originals[index], [...path, index]));
  }
  if (isObject(edited)) return restoreMembers(edited, original, path);
  if (typeof edited !== 'string' || !edited.includes(MASK)) return edited;
  if (original?.shown !== edited) throw new UnmaskError(path);
  return original.stored;
}

function restoreMembers(edited: JsonObject, original: Original | undefined, path: Path): JsonObject {
  const members = membersByShownKey(original);
  const swapped = swappedMembers(edited, members);
  const restored: JsonObject = {};
  for (const [key, value] of entriesOf(edited)) {
    const member = members.get(key);
    if (!member && key.includes(MASK)) throw new UnmaskError([...path, key]);
    setMember(restored, member?.key ?? key, restore(value, swapped.has(key) ? undefined : member, [...path, key]));
  }
  return restored;
}

/** Where `primary` has taken the user of `backup`, nobody can say whose password its mask stands for. */
function swappedMembers(edited: JsonObject, members: Map<string, Original>): Set<string> {
  const entries = [...members].filter(([, { shown }]) => isObject(shown) && Object.values(shown).includes(MASK));
  if (entries.length < 2) return new Set();
  const traces = tracesOf(
    entries.map(([, { shown }]) => shown),
    entries.map(([key]) => (Object.hasOwn(edited, key) ? (edited[key] ?? null) : null)),
  );
  return new Set(entries.flatMap(([key], place) => (traces[place]?.moved ? key : [])));
}

function membersByShownKey(original: Original | undefined): Map<string, Original & { key: string }> {
  const members = new Map<string, Original & { key: string }>();
  if (!original || !isObject(original.stored) || !isObject(original.shown)) return members;
  const { stored, shown } = original;
  // Keys that masking changed are in the same order on both sides.
  const changedKeys = Object.keys(stored)
    .filter((key) => !Object.hasOwn(shown, key))
    .values();
  for (const [shownKey, value] of entriesOf(shown)) {
    const key = Object.hasOwn(stored, shownKey) ? shownKey : changedKeys.next().value;
    if (key !== undefined) members.set(shownKey, { key, stored: stored[key] ?? null, shown: value });
  }
  return members;
}

/**
 * Position identifies an element only while the list keeps its length and order. Otherwise an element must be
 * unchanged and unlike the others, or removing one user would hand their password to the next. Elements can be moved
 * and changed at once, so a changed one must also still look like the one that stood in its place.
 */
function matchElements(edited: Json[], original: Original | undefined): (Original | undefined)[] {
  if (!original || !Array.isArray(original.stored) || !Array.isArray(original.shown)) return [];
  const { stored, shown } = original;
  const originals = shown.map((element, index) => ({ shown: element, stored: stored[index] ?? null }));
  if (shown.length === 1 && edited.length === 1) return originals;
  const shownTexts = shown.map((element) => stringifyJson(element));
  const editedTexts = edited.map((element) => stringifyJson(element));

  const byText = new Map<string, Original | undefined>();
  for (const [index, text] of shownTexts.entries()) byText.set(text, byText.has(text) ? undefined : originals[index]);
  const hasMoved = editedTexts.some((text, index) => text !== shownTexts[index] && byText.has(text));
  if (edited.length !== shown.length || hasMoved) return editedTexts.map((text) => byText.get(text));

  const changes = editedTexts.filter((text, index) => text !== shownTexts[index]).length;
  if (changes === 0) return originals;
  return tracesOf(shown, edited).map(({ own, foreign, moved }, index) => {
    const stayed = editedTexts[index] === shownTexts[index] || (!moved && (own || (changes === 1 && !foreign)));
    return stayed ? originals[index] : undefined;
  });
}
