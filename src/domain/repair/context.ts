import type { FailureError } from '../failure.js';
import type { Json } from '../json/value.js';
import { placesIn } from './pointer.js';
import type { CompiledSchema } from './schema.js';

/** One item, its own error, and what the config says of its target. */
export interface RepairContext {
  payload: Json;
  error: FailureError;
  schema?: CompiledSchema;
  /** Field names at any depth, or dotted paths. */
  protect: readonly string[];
  /** Where phone numbers with no country code belong. */
  region?: string;
}

/** Repairs are worked out inside a transaction, and each value costs a little. A long text counts as one. */
export const MAX_VALUES = 10_000;

export function isTooLargeToRepair(payload: Json): boolean {
  return placesIn(payload, [], MAX_VALUES + 1).length > MAX_VALUES;
}
