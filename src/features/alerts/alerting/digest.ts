import type { Deps } from '../../../recovery/deps.js';
import { digestDraft } from '../rules/digest-message.js';
import { fixedByHand, tallyPeriod, unresolvedIncidents } from '../store/digest.js';
import { raise } from './raise.js';

const PERIODS_MS = { day: 86_400_000, week: 7 * 86_400_000 };

/** Queues the digest of the period that ends now. The same key queues it only once. */
export async function queueDigest(deps: Deps, key: string): Promise<void> {
  const { db, config } = deps;
  const { digest, channels } = config.alerts;
  if (!digest) return;
  const until = deps.now();
  const since = until - PERIODS_MS[digest.every];
  const unresolved = await unresolvedIncidents(db);
  const sum = (count: 'waiting' | 'dead'): number => unresolved.reduce((total, each) => total + each[count], 0);
  const message = digestDraft({
    period: digest.every,
    until,
    current: await tallyPeriod(db, since, until),
    previous: await tallyPeriod(db, since - PERIODS_MS[digest.every], since),
    unresolved,
    unresolvedTotals: { waiting: sum('waiting'), dead: sum('dead') },
    byHand: await fixedByHand(db, since),
  });
  const to = digest.to ?? [...channels].flatMap(([name, { type }]) => (type === 'pagerduty' ? [] : name));
  const id = `digest_${key}`;
  await db.transaction((tx) => raise(deps, tx, { id, matter: id, occasion: 'digest', message, to }));
}
