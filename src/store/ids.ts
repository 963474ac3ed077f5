import { randomBytes } from 'node:crypto';

const PREFIXES = {
  failure: 'f',
  incident: 'inc',
  proposal: 'p',
  attempt: 'a',
  approval: 'sa',
  batch: 'b',
  selection: 'sel',
  callback: 'msg',
  alert: 'al',
  delivery: 'd',
  erasure: 'er',
  fix: 'fix',
  storm: 'storm',
} as const;

/** Begins with the time, so that new rows land together in an index. */
export function newId(kind: keyof typeof PREFIXES): string {
  return `${PREFIXES[kind]}_${Date.now().toString(36)}${randomBytes(6).toString('hex')}`;
}
