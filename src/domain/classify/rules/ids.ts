import { READINGS } from '../gist/readings.js';
import { RULES, UNRECOGNISED } from './index.js';

const IDS = new Set([...RULES, ...READINGS, UNRECOGNISED].map(({ id }) => id));

/** False for a rule from the config, and for a fault that Reprise or a feature has found by itself. */
export function isBuiltInRule(id: string): boolean {
  return IDS.has(id);
}
