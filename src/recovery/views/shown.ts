import { parseJson } from '../../domain/json/text.js';
import type { Json } from '../../domain/json/value.js';
import { maskJson } from '../../domain/mask/mask.js';
import type { Analysis } from '../../domain/recovery/advice.js';
import { type Difference, diffPayloads } from '../../domain/repair/diff.js';
import type { Deps } from '../deps.js';
import { giveWay, limitersBySize } from '../share.js';

/** Stored values as they leave through the API: times in ISO 8601, null for what is absent, secrets masked. */

export function iso(time: number): string;
export function iso(time: number | undefined): string | null;
export function iso(time: number | undefined): string | null {
  return time === undefined ? null : new Date(time).toISOString();
}

/** A ledger for one view, with its payloads already masked. */
type Masking = Deps & { masks?: ReadonlyMap<string, Json> };

/** Parsed, a megabyte of JSON can take forty. */
const limiterOfView = limitersBySize([{ over: 64 * 1024, most: 1 }]);

/** Masks each of a view's payloads once, and lets other requests in between. Pass the result to `masked`. */
export async function withMasks(deps: Deps, texts: readonly (string | undefined)[]): Promise<Masking> {
  const distinct = [...new Set(texts)].filter((text) => text !== undefined);
  const maskAll = async (): Promise<Masking> => {
    const masks = new Map<string, Json>();
    for (const text of distinct) {
      const value = parseJson(text);
      await giveWay();
      masks.set(text, maskJson(value, deps.config.secrets));
      await giveWay();
    }
    return { ...deps, masks };
  };
  return limiterOfView(distinct.reduce((sum, { length }) => sum + length, 0))?.(maskAll) ?? maskAll();
}

export function masked({ config, masks }: Masking, text: string | undefined): Json {
  return text === undefined ? null : (masks?.get(text) ?? maskJson(parseJson(text), config.secrets));
}

export function maskedDiff(deps: Masking, before: string | undefined, after: string | undefined): Difference[] {
  return diffPayloads(masked(deps, before), masked(deps, after));
}

export type AnalysisView = Omit<Analysis, 'at'> & { at: string };

export function analysisView(analysis: Analysis): AnalysisView {
  return { ...analysis, at: iso(analysis.at) };
}

export const RULES_ALONE = 'By the rules alone: Claude was not needed, or no model is set up.';

export interface Page<T> {
  items: T[];
  total: number;
  nextCursor: string | null;
}

/** `rows` holds one more than the limit where there is a next page. */
export function pageOf<Row extends { seq: number }>(
  rows: Row[],
  limit: number,
): { rows: Row[]; nextCursor: string | null } {
  return { rows: rows.slice(0, limit), nextCursor: rows.length > limit ? String(rows[limit - 1]?.seq) : null };
}
