import { type CountedChange, countersOf } from '../domain/stats/counters.js';
import { GRAINS, startOf } from '../domain/stats/period.js';
import {
  addCounters,
  allTimeCounters,
  analysesOf,
  type DatedCounter,
  deleteCounters,
  hasChanges,
  takeChanges,
} from '../store/counters.js';
import type { Db } from '../store/database.js';
import type { Deps } from './deps.js';

const CHANGES_AT_ONCE = 2000;
/** Senders choose the names of sources, so without a limit they would choose how many series there are. */
export const MOST_SOURCES = 200;
const OTHER_SOURCES = '(other)';

/** Adds the changes that have been committed to the counters. Readers call it first, so they never see stale sums. */
export async function updateCounters(deps: Deps): Promise<void> {
  let more = await hasChanges(deps.db);
  while (more) more = (await deps.db.transaction((db) => countBatch(deps, db))) === CHANGES_AT_ONCE;
}

export async function deleteOldCounters({ db, now }: Deps): Promise<void> {
  for (const grain of GRAINS) await deleteCounters(db, grain, startOf(grain, now() - grain.keptMs));
}

async function countBatch(deps: Deps, db: Db): Promise<number> {
  const taken = await takeChanges(db, CHANGES_AT_ONCE);
  if (taken.length === 0) return 0;
  const changes = taken.map(({ change }) => change);
  await limitSources(db, changes);
  await addConfidence(db, changes);

  const now = deps.now();
  const sums = new Map<string, DatedCounter>();
  for (const { at, change } of taken) {
    const steps = GRAINS.filter(({ keptMs }) => now - at < keptMs).map(
      (grain) => [grain.name, startOf(grain, at)] as const,
    );
    for (const counter of countersOf(change)) {
      for (const [grain, start] of [['all', 0] as const, ...steps]) {
        const key = `${grain} ${start} ${counter.name} ${counter.label} ${counter.subject}`;
        const sum = sums.get(key);
        if (sum) sum.value += counter.value;
        else sums.set(key, { ...counter, grain, at: start });
      }
    }
  }
  await addCounters(db, [...sums.values()]);
  return taken.length;
}

/** The first sources keep their names for good, so an item is always counted under the same one. */
async function limitSources(db: Db, changes: CountedChange[]): Promise<void> {
  const named = new Set((await allTimeCounters(db, 'received')).map(({ subject }) => subject));
  for (const change of changes) {
    if (!('source' in change)) continue;
    if (named.size < MOST_SOURCES) named.add(change.source);
    if (!named.has(change.source)) change.source = OTHER_SOURCES;
  }
}

async function addConfidence(db: Db, changes: CountedChange[]): Promise<void> {
  const moves = changes.filter((change) => change.kind === 'moved');
  const incidents = await analysesOf(db, [...new Set(moves.flatMap(({ incidentId }) => incidentId ?? []))]);
  const byClaude = incidents.filter(({ analysis }) => analysis.by === 'claude');
  const confidences = new Map(byClaude.map(({ id, analysis }) => [id, analysis.confidence]));
  for (const move of moves) move.confidence = confidences.get(move.incidentId ?? '');
}
