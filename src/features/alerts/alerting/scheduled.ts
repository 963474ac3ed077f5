import { stringifyJson } from '../../../domain/json/text.js';
import type { Json } from '../../../domain/json/value.js';
import { CANARY_SOURCE } from '../../../domain/words.js';
import { accept } from '../../../recovery/accept.js';
import { decide } from '../../../recovery/decisions/decide.js';
import type { Deps } from '../../../recovery/deps.js';
import { Refusal } from '../../../recovery/deps.js';
import { channelType } from '../channels/index.js';
import { digestDraft } from '../rules/digest-message.js';
import { fixedByHand, tallyPeriod, unresolvedIncidents } from '../store/digest.js';
import { forgetOldCanaries, latestCanaries } from '../store/health.js';
import { raise } from './raise.js';

/** Posts the known item, unless the last one is still on its way. The same key posts it only once. */
export async function sendCanary(deps: Deps, key: string): Promise<void> {
  const { canary } = deps.config.alerts;
  if (!canary) return;
  await forgetOldCanaries(deps.db);
  const last = (await latestCanaries(deps.db)).at(-1);
  if (last?.status === 'queued' || last?.status === 'recovering') return;
  if (last?.status === 'awaiting_approval' || last?.status === 'dead_lettered') {
    await decide(deps, last.id, { decision: 'dismiss', by: 'canary', via: 'schedule', note: 'A newer one follows.' });
  }
  const [receipt] = await accept(deps, [stringifyJson(canaryReport(canary, key))], {});
  if (receipt instanceof Refusal) deps.log.error(`The canary was refused: ${receipt.message}`);
}

/** A failure that the rules cure with one call. It is certain that the sender's call was not performed. */
function canaryReport({ target, payload }: { target: string; payload: Json }, key: string): Json {
  const error = { status: 503, message: 'Service Unavailable' };
  return { source: CANARY_SOURCE, target, payload, error, idempotencyKey: key };
}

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
  const to = digest.to ?? [...channels].flatMap(([name, channel]) => (channelType(channel).isPager ? [] : name));
  const id = `digest_${key}`;
  await db.transaction((tx) => raise(deps, tx, { id, matter: id, occasion: 'digest', message, to }));
}
