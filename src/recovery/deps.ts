import type { Logger } from 'pino';
import type { Config } from '../config/schema.js';
import type { Database } from '../store/database.js';
import type { Extension } from './extension.js';
import type { Vault } from './secrets/vault.js';

/** What every operation on the ledger needs. */
export interface Deps {
  db: Database;
  config: Config;
  extensions: readonly Extension[];
  vault: Vault;
  log: Logger;
  now(): number;
  /** Waits by the same clock. */
  sleep(ms: number, signal: AbortSignal): Promise<void>;
  /** From 0 to 1. */
  random(): number;
  /** Absent where no key is set. */
  claude?: { apiKey: string; baseUrl?: string };
  /** Where Temporal's Web UI lists this namespace's workflows. */
  workflowsUrl?: string;
  /** Has every process load its config file anew. Absent where this one has no file to read. */
  reload?(by: string, dryRun?: boolean): Promise<Reloaded>;
}

export interface Reloaded {
  processes: { name: string; answered: boolean; fileDigest: string; problem: string | null; notes: string[] }[];
  /** What the config means for open items and pauses. */
  changes: string[];
}

/** A request that cannot be met, with the HTTP status that says why. Its message is fit to show. */
export class Refusal extends Error {
  constructor(
    readonly status: 400 | 401 | 403 | 404 | 409 | 413 | 503,
    message: string,
    readonly field?: string,
  ) {
    super(message);
  }
}

export function notFound(kind: string, id: string): Refusal {
  return new Refusal(404, `There is no ${kind} with the id ${id.slice(0, 100)}.`);
}
