import type { Feature, Parts } from './feature.js';
import * as listed from './list.js';

export const FEATURES: readonly Feature[] = Object.values(listed);

/** That part of every feature which has one. */
export function loadParts<Name extends keyof Parts>(name: Name): Promise<Parts[Name][]> {
  return Promise.all(FEATURES.flatMap(({ load }) => load[name]?.() ?? []));
}
