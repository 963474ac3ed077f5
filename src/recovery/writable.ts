import { randomBytes, randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { checkDisk } from '../store/disk.js';
import { storeArrivals } from '../store/intake.js';
import { outageOf } from '../store/outage.js';
import type { Deps } from './deps.js';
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
const states = new WeakMap<Deps, Probes>();

function probesOf(deps: Deps): Probes {
  const probes = states.get(deps) ?? { lastAt: -Infinity, diskFullAt: -Infinity };
  states.set(deps, probes);
  return probes;
}

export function noteFailedWrite(deps: Deps, error: unknown): void {
  if (outageOf(error) === 'disk_full') probesOf(deps).diskFullAt = performance.now();
}

/** Stores an item as intake does, and rolls that back. It throws what a sender would meet. */
export function checkWritable(deps: Deps): Promise<void> {
  const probes = probesOf(deps);
  probes.next ??= sleep(Math.max(0, probes.lastAt + PROBE_GAP_MS - performance.now())).then(() => {
    probes.next = undefined;
    probes.lastAt = performance.now();
    return probe(deps, probes.lastAt - probes.diskFullAt < WARY_MS ? LARGE_PROBE_BYTES : 256);
  });
  return probes.next;
}

async function probe(deps: Deps, bytes: number): Promise<void> {
  const now = deps.now();
  const payload = `"${randomBytes(bytes).toString('base64')}"`;
  const item = newItem(deps.config, { source: 'reprise', error: { message: 'A probe' }, payload }, now);
  try {
    await deps.db.transaction(async (db) => {
      await storeArrivals(db, [{ item, lane: '', keyHash: randomUUID(), payloadHash: '' }], now);
      throw ROLL_BACK;
    });
  } catch (error) {
    noteFailedWrite(deps, error);
    if (error !== ROLL_BACK) throw error;
  }
  await checkDisk(deps.db);
}
