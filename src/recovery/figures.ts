import { type Fact, figuresOf } from '../domain/figures/facts.js';
import { GRAINS, startOf } from '../domain/figures/period.js';
import type { Db } from '../store/database.js';
import {
  addFigures,
  allTimeFigures,
  analysesOf,
  type DatedFigure,
  forgetFigures,
  hasFacts,
  takeFacts,
} from '../store/figures.js';
import type { Deps } from './deps.js';

const FACTS_AT_ONCE = 2000;
/** Senders choose the names of sources, so without a limit they would choose how many series there are. */
export const MOST_SOURCES = 200;
const OTHER_SOURCES = '(other)';

/** Adds the facts that have been committed to the figures. Readers call it first, so they never see stale sums. */
export async function foldFacts(deps: Deps): Promise<void> {
  let more = await hasFacts(deps.db);
  while (more) more = (await deps.db.transaction((db) => foldSome(deps, db))) === FACTS_AT_ONCE;
}

export async function forgetOldFigures({ db, now }: Deps): Promise<void> {
  for (const grain of GRAINS) await forgetFigures(db, grain, startOf(grain, now() - grain.keptMs));
}

async function foldSome(deps: Deps, db: Db): Promise<number> {
  const taken = await takeFacts(db, FACTS_AT_ONCE);
  if (taken.length === 0) return 0;
  const facts = taken.map(({ fact }) => fact);
  await limitSources(db, facts);
  await addConfidence(db, facts);

  const now = deps.now();
  const sums = new Map<string, DatedFigure>();
  for (const { at, fact } of taken) {
    const steps = GRAINS.filter(({ keptMs }) => now - at < keptMs).map(
      (grain) => [grain.name, startOf(grain, at)] as const,
    );
    for (const figure of figuresOf(fact)) {
      for (const [grain, start] of [['all', 0] as const, ...steps]) {
        const key = `${grain} ${start} ${figure.name} ${figure.label} ${figure.subject}`;
        const sum = sums.get(key);
        if (sum) sum.value += figure.value;
        else sums.set(key, { ...figure, grain, at: start });
      }
    }
  }
  await addFigures(db, [...sums.values()]);
  return taken.length;
}

/** The first sources keep their names for good, so an item is always counted under the same one. */
async function limitSources(db: Db, facts: Fact[]): Promise<void> {
  const named = new Set((await allTimeFigures(db, 'received')).map(({ subject }) => subject));
  for (const fact of facts) {
    if (!('source' in fact)) continue;
    if (named.size < MOST_SOURCES) named.add(fact.source);
    if (!named.has(fact.source)) fact.source = OTHER_SOURCES;
  }
}

async function addConfidence(db: Db, facts: Fact[]): Promise<void> {
  const moves = facts.filter((fact) => fact.kind === 'moved');
  const incidents = await analysesOf(db, [...new Set(moves.flatMap(({ incidentId }) => incidentId ?? []))]);
  const byClaude = incidents.filter(({ analysis }) => analysis.by === 'claude');
  const confidences = new Map(byClaude.map(({ id, analysis }) => [id, analysis.confidence]));
  for (const move of moves) move.confidence = confidences.get(move.incidentId ?? '');
}
