import { setImmediate } from 'node:timers/promises';
import type { Config } from '../config/schema.js';
import { digest } from '../domain/digest.js';
import type { Report } from '../domain/failure.js';
import { IntakeError } from '../domain/intake/errors.js';
import { type Hints, readReport } from '../domain/intake/read-report.js';
import { canonical } from '../domain/json/canonical.js';
import { parseJson } from '../domain/json/text.js';
import type { Status } from '../domain/words.js';
import { storeInGroups } from '../store/arrival-groups.js';
import type { Db } from '../store/database.js';
import type { Arrival, KeyHolder } from '../store/intake.js';
import { laneOf } from './lanes.js';
import { type Ledger, Refusal } from './ledger.js';
import { commitReports } from './n8n/intake.js';
import { newItem } from './new-item.js';

export interface Receipt {
  id: string;
  status: Status;
  duplicate: boolean;
}

const KEYLESS_WINDOW_MS = 5 * 60_000;

/** Reads and commits posted items. The answers are in the same order, and a bad item harms no other. */
export async function accept(ledger: Ledger, texts: readonly string[], hints: Hints): Promise<(Receipt | Refusal)[]> {
  const now = ledger.now();
  const arrivals: (Arrival | Refusal)[] = [];
  for (const text of texts) {
    // A large batch takes seconds to read, and other requests must get their turn meanwhile.
    if (arrivals.length > 0) await setImmediate();
    try {
      arrivals.push(arrivalOf(ledger.config, readReport(text, hints), text, now));
    } catch (error) {
      if (!(error instanceof IntakeError)) throw error;
      arrivals.push(new Refusal(error.status, error.message, error.field));
    }
  }
  return commitReports(ledger, arrivals, now);
}

export async function commitArrivals(
  { db, log }: { db: Db; log: Ledger['log'] },
  arrivals: readonly (Arrival | Refusal)[],
  now: number,
): Promise<(Receipt | Refusal)[]> {
  const firsts = new Map<string, Arrival>();
  for (const arrival of arrivals) {
    if (!(arrival instanceof Refusal) && !firsts.has(arrival.keyHash)) firsts.set(arrival.keyHash, arrival);
  }
  const stored = firsts.size > 0 ? await storeInGroups(db, [...firsts.values()], now) : [];
  const holders = new Map(stored.map((holder) => [holder.keyHash, holder]));
  return arrivals.map((arrival) => {
    if (arrival instanceof Refusal) return arrival;
    const { id, status, payloadHash } = holders.get(arrival.keyHash) as KeyHolder;
    if (payloadHash !== arrival.payloadHash) {
      const message = `idempotencyKey already names ${id}, which has a different payload. Give a changed item a new key.`;
      return new Refusal(409, message, 'idempotencyKey');
    }
    const { source, details } = arrival.item;
    const duplicate = id !== arrival.item.id;
    const { correlationId, traceparent } = details;
    log.info({ failure: id, event: 'accepted', source, duplicate, correlationId, traceparent }, 'accepted');
    return { id, status, duplicate };
  });
}

/** `text` is the item as it was posted, which stands in for a key that the sender did not give. */
export function arrivalOf(config: Config, report: Report, text: string, now: number): Arrival {
  checkCallback(config, report.callbackUrl);
  const item = newItem(config, report, now);
  const lane = laneOf(config, item);
  const { source, idempotencyKey, payload } = report;
  if (idempotencyKey === undefined) {
    const keyHash = digest(['body', source, report.target, text.trim()]);
    return { item, lane, keyHash, payloadHash: '', keyExpiresAt: now + KEYLESS_WINDOW_MS };
  }
  const payloadHash = payload === undefined ? '' : digest(canonical(parseJson(payload)));
  return { item, lane, keyHash: digest(['key', source, idempotencyKey]), payloadHash };
}

function checkCallback({ callbacks }: Config, url: string | undefined): void {
  if (url === undefined || callbacks?.origins.includes(new URL(url).origin)) return;
  const message = `callbackUrl is at ${new URL(url).origin}, which is not listed under callbacks.origins in the config.`;
  throw new IntakeError(message, { field: 'callbackUrl' });
}
