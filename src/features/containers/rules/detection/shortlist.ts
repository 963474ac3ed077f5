import { cuesOf, SHORTEST_CUE } from './cues.js';

const BITS = 5;
const KEYS = 1 << (BITS * SHORTEST_CUE);

interface Cue {
  word: string;
  /** Where the rows that have this cue stand in the table. */
  places: number[];
}

/** A hash of the last few letters. */
function nextKey(key: number, text: string, at: number): number {
  return ((key << BITS) | (text.charCodeAt(at) & ((1 << BITS) - 1))) & (KEYS - 1);
}

/** Finds in one pass the few rows of a table that could match a text, so that a long table stays cheap. */
export class Shortlist<Row> {
  /** From the key of a cue's first letters to its bucket. Bucket 0 is empty. */
  private readonly index = new Uint16Array(KEYS);
  private readonly buckets: Cue[][] = [[]];
  private readonly withoutCues: number[] = [];

  constructor(
    private readonly rows: readonly Row[],
    expressionOf: (row: Row) => RegExp,
  ) {
    rows.forEach((row, place) => {
      const words = cuesOf(expressionOf(row));
      if (!words) this.withoutCues.push(place);
      for (const word of words ?? []) this.cueFor(word).places.push(place);
    });
  }

  /** In the table's order. */
  for(text: string): Row[] {
    const { index, buckets } = this;
    const places = this.withoutCues.slice();
    for (let at = 0, key = 0; at < text.length; at++) {
      key = nextKey(key, text, at);
      const bucket = index[key];
      if (!bucket) continue;
      for (const cue of buckets[bucket] ?? [])
        if (standsAt(cue.word, text, at + 1 - SHORTEST_CUE)) for (const place of cue.places) insert(place, places);
    }
    return places.map((place) => this.rows[place] as Row);
  }

  private cueFor(word: string): Cue {
    let key = 0;
    for (let at = 0; at < SHORTEST_CUE; at++) key = nextKey(key, word, at);
    this.index[key] ||= this.buckets.push([]) - 1;
    const bucket = this.buckets[this.index[key] ?? 0] ?? [];
    const cue = bucket.find((known) => known.word === word) ?? { word, places: [] };
    if (!bucket.includes(cue)) bucket.push(cue);
    return cue;
  }
}

/** From the end, where words that start alike differ. */
function standsAt(word: string, text: string, start: number): boolean {
  if (start < 0 || start + word.length > text.length) return false;
  for (let at = word.length - 1; at >= 0; at--) if (word.charCodeAt(at) !== text.charCodeAt(start + at)) return false;
  return true;
}

function insert(place: number, sorted: number[]): void {
  if (sorted.includes(place)) return;
  let at = sorted.length;
  for (; at > 0 && (sorted[at - 1] as number) > place; at--) sorted[at] = sorted[at - 1] as number;
  sorted[at] = place;
}
