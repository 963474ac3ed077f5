import { randomBytes, randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { checkDisk } from '../store/disk.js';
import { storeArrivals } from '../store/intake.js';
import { outageOf } from '../store/outage.js';
import type { Ledger } from './deps.js';
import { newItem } from './new-item.js';

/** Anyone may ask, and each probe leaves dead rows behind. */
const PROBE_GAP_MS = 250;
/** A full disk still takes what fits into a page that has room. So once it has refused a write, the probe needs new pages. */
const LARGE_PROBE_BYTES = 256 * 1024;
const WARY_MS = 60_000;

interface Probes {
  next?: Promise<void>;
  lastAt: number;
  diskFullAt: number;
}

const ROLL_BACK = new Error('The probe is rolled back');
const states = new WeakMap<Ledger, Probes>();

function probesOf(ledger: Ledger): Probes {
  const probes = states.get(ledger) ?? { lastAt: -Infinity, diskFullAt: -Infinity };
  states.set(ledger, probes);
  return probes;
}

export function noteFailedWrite(ledger: Ledger, error: unknown): void {
  if (outageOf(error) === 'disk_full') probesOf(ledger).diskFullAt = performance.now();
}

/** Stores an item as intake does, and rolls that back. It throws what a sender would meet. */
export function checkWritable(ledger: Ledger): Promise<void> {
  const probes = probesOf(ledger);
  probes.next ??= sleep(Math.max(0, probes.lastAt + PROBE_GAP_MS - performance.now())).then(() => {
    probes.next = undefined;
    probes.lastAt = performance.now();
    return probe(ledger, probes.lastAt - probes.diskFullAt < WARY_MS ? LARGE_PROBE_BYTES : 256);
  });
  return probes.next;
}

async function probe(ledger: Ledger, bytes: number): Promise<void> {
  const now = ledger.now();
  const payload = `"${randomBytes(bytes).toString('base64')}"`;
  const item = newItem(ledger.config, { source: 'reprise', error: { message: 'A probe' }, payload }, now);
  try {
    await ledger.db.transaction(async (db) => {
      await storeArrivals(db, [{ item, lane: '', keyHash: randomUUID(), payloadHash: '' }], now);
      throw ROLL_BACK;
    });
  } catch (error) {
    noteFailedWrite(ledger, error);
    if (error !== ROLL_BACK) throw error;
  }
  await checkDisk(ledger.db);
}
