import { type Json, type Path, valueAt } from '../json/value.js';
import { bareName } from './names.js';
import { type Place, placesIn, toPattern } from './pointer.js';
import { splitField } from './read/complaint.js';
import { isScalar } from './steps/convert.js';
import { tidyText } from './steps/text.js';

/** How many of a path's last keys an error is expected to give. */
const MAX_NAMED_KEYS = 8;
const MAX_ECHO_CHARS = 300;

const isIndex = (part: string | number): boolean => typeof part === 'number' || /^\d+$/.test(part);
const keysOf = (path: Path): string[] => path.filter((part) => !isIndex(part)).map(String);

function file<Item>(index: Map<string, Item[]>, key: string, item: Item): void {
  const items = index.get(key);
  if (items) items.push(item);
  else index.set(key, [item]);
}

function byValue(places: Place[]): Map<string, Place[]> {
  const index = new Map<string, Place[]>();
  for (const place of places) {
    const text = isScalar(place.value) ? String(place.value) : '';
    if (text && text.length <= MAX_ECHO_CHARS) file(index, tidyText(text), place);
  }
  return index;
}

/** Finds the places of a payload by the name or the value that an error gives. */
export class PayloadIndex {
  readonly places: Place[];
  private readonly byName = new Map<string, Place[]>();
  private byValue: Map<string, Place[]> | undefined;
  private readonly answers = new Map<string, Place[]>();

  constructor(readonly payload: Json) {
    this.places = placesIn(payload);
    for (const place of this.places) {
      let name = '';
      for (const key of keysOf(place.path).slice(-MAX_NAMED_KEYS).reverse()) {
        const bare = bareName(key);
        name = bare + name;
        if (bare) file(this.byName, name, place);
      }
    }
  }

  holding(value: string): Place[] {
    this.byValue ??= byValue(this.places);
    const places = this.byValue.get(tidyText(value)) ?? [];
    return narrow(places, (place) => String(place.value) === value);
  }

  endingIn(key: string): Place[] {
    return (this.byName.get(bareName(key)) ?? []).filter(({ path }) => typeof path.at(-1) === 'string');
  }

  /** The best matches for a field's name. A target may leave out the payload's outer keys, or add some of its own. */
  named(field: string): Place[] {
    const places = this.answers.get(field) ?? this.search(field);
    this.answers.set(field, places);
    return places;
  }

  private search(field: string): Place[] {
    const { parts, keys, indexes } = splitField(field);
    if (field === '$') return this.places.slice(0, 1);
    const endsInIndex = isIndex(parts.at(-1) ?? '');
    for (let skipped = 0; skipped < keys.length; skipped++) {
      const name = keys.slice(skipped).map(bareName).join('');
      const isWhole = ({ path }: Place): boolean => keysOf(path).map(bareName).join('') === name;
      const isWrapper =
        skipped === 0 || /^(?:body|request|input|data|instance|payload|json)$/i.test(keys[skipped - 1] ?? '');
      let places = this.byName.get(name) ?? [];
      places = places.filter((place) => hasIndexes(place.path, indexes, endsInIndex) && (isWrapper || isWhole(place)));
      places = narrow(narrow(places, isWhole), ({ path }) => keysOf(path).at(-1) === keys.at(-1));
      if (places.length > 0) return places;
      // `billing.email` is not the `email` at the top, where the payload has a `billing` of its own.
      if (valueAt(this.payload, [keys[skipped] ?? '']) !== undefined) break;
    }
    return [];
  }
}

/** Those that pass, or all where none does. */
export function narrow(places: Place[], test: (place: Place) => boolean): Place[] {
  const passed = places.filter(test);
  return passed.length > 0 ? passed : places;
}

/** Whether the places are one field, perhaps in several elements of a list. */
export function isOneField(places: Place[]): boolean {
  return new Set(places.map(({ path }) => toPattern(path))).size === 1;
}

function hasIndexes(path: Path, wanted: number[], endsInIndex: boolean): boolean {
  if (isIndex(path.at(-1) ?? '') !== endsInIndex) return false;
  if (wanted.length === 0) return true;
  const own = path.filter(isIndex).map(Number).reverse();
  return wanted.toReversed().every((index, at) => at >= own.length || own[at] === index);
}
