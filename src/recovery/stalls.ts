import type { Config } from '../config/schema.js';
import type { Item } from '../domain/recovery/item.js';
import { splitTenant } from '../domain/tenant.js';
import { findStall, type IdleItem, saveStall } from '../store/stalls.js';
import { replaceTasks } from '../store/tasks.js';
import { analysisLeaseMs } from './analysis/consult.js';
import type { Deps } from './deps.js';
import { type ItemTransaction, withItem } from './item-transaction.js';
import { limitsOfLane } from './lanes.js';
import { breakDown } from './lifecycle/begin.js';
import { expireProposal } from './lifecycle/propose.js';
import { loggable } from './log.js';

/** An item that moves after each restart, and stalls again, gets this many within an hour of each other. */
const MOST_RESTARTS = 2;
const REMEMBERED_MS = 3_600_000;
/** What was done about a stall gets this long to show. */
const SETTLING_MS = 20_000;
const TOKEN_MS = 30_000;
/** A feature's step may be several requests in a row. */
const REQUESTS_IN_A_STEP = 10;

/** When the item's workflow should have taken up its step. Each wait with a reason has a time of its own. */
export function dueAt({ progress: { next, hold, intent }, runnableAt, updatedAt }: IdleItem): number {
  if (next.kind === 'ask') return Math.max(updatedAt, next.proposal.expiresAt);
  if (hold) return runnableAt ?? Math.max(updatedAt, hold.until);
  // A feature's item follows its call in many steps, each with a time of its own.
  return Math.max(runnableAt ?? updatedAt, next.kind === 'work' ? next.notBefore : (intent?.deadline ?? 0));
}

/** How long that step may rightly run with no change in the ledger. A call's time is in its intent. */
export function stepMs(config: Config, { progress: { next, hold, intent }, lane }: IdleItem): number {
  if (hold) return 0;
  const requestMs = limitsOfLane(config, lane)?.timeoutMs ?? 0;
  const tokenMs = config.targets.get(splitTenant(lane).name)?.oauth2 ? TOKEN_MS : 0;
  switch (next.kind) {
    case 'analyse':
      return analysisLeaseMs(config);
    case 'refresh':
      return tokenMs;
    // A feature's target is looked at before it is called.
    case 'deliver':
      return config.target(lane) && !config.targets.has(lane) ? requestMs : tokenMs;
    case 'verify':
      return requestMs + 2 * tokenMs;
    case 'work':
      return REQUESTS_IN_A_STEP * Math.max(requestMs, TOKEN_MS) + (intent ? intent.deadline - intent.startedAt : 0);
    default:
      return 0;
  }
}

/**
 * Gives an item that has stopped moving a new workflow run, and puts it before a person where that has not helped.
 * The run finds the intent of any call that the old one began, so it repeats none. `cause` is shown to people.
 * False where the item is as it was.
 */
export async function actOnStall(deps: Deps, seen: Pick<Item, 'id' | 'turn'>, cause: string): Promise<boolean> {
  const { db, log, now } = deps;
  try {
    const done = await withItem(deps, seen.id, async (txn) => {
      if (txn.item.turn === seen.turn) await restartOrHandOver(txn, cause);
    });
    return done?.txn.item.turn !== seen.turn;
  } catch (error) {
    // The item cannot even be changed, so the alert is all that is left. In an outage this fails too.
    if (now() - ((await findStall(db, seen.id))?.at ?? 0) < 10 * SETTLING_MS) return false;
    log.error({ failure: seen.id, error: loggable(deps, error) }, `It has stalled (${cause}), and cannot be restarted`);
    await saveStall(db, seen.id, { at: now(), turn: seen.turn, restarts: 0, cause });
    return false;
  }
}

async function restartOrHandOver(txn: ItemTransaction, cause: string): Promise<void> {
  const { db, item, deps, now } = txn;
  const last = await findStall(db, item.id);
  if (item.progress.next.kind === 'done' || (last && last.turn === item.turn && now - last.at < SETTLING_MS)) return;
  const { next } = item.progress;
  // It is before a person already, whose decision starts a new run.
  if (last?.restarts === 0 && last.turn === item.turn && next.kind === 'ask' && now < next.proposal.expiresAt) return;
  const hasNotMoved = last?.turn === item.turn && last.restarts > 0;
  const earlier = last && now - last.at < REMEMBERED_MS ? last.restarts : 0;
  const handsOver = hasNotMoved || earlier >= MOST_RESTARTS;

  txn.update({ startedGeneration: item.generation });
  txn.setHold(undefined);
  if (!handsOver) txn.note('restarted', `It has stalled: ${cause}. A new workflow run takes over.`);
  else {
    txn.note('stalled', `A restart has not helped: ${cause}.`);
    await (next.kind === 'ask'
      ? expireProposal(txn)
      : breakDown(txn, `It has stalled, and a restart has not helped: ${cause}.`));
  }
  deps.log.warn({ failure: item.id, event: 'stalled' }, `It has stalled: ${cause}`);
  await saveStall(db, item.id, { at: now, turn: item.turn + 1, restarts: handsOver ? 0 : earlier + 1, cause });
  // Also for a person's sake: the old run would not act on their decision.
  const { generation, source, target } = item;
  await replaceTasks(db, item.id, { kind: 'recover', generation, source, target, replaces: true }, now);
}

/** Those of the items that, through the others, wait for themselves. */
export function inCircles<T extends { id: string; waitsOn: string }>(items: readonly T[]): T[] {
  const unseen = new Map(items.map((item) => [item.id, item]));
  return items.flatMap(({ id }) => {
    const path: T[] = [];
    for (let item = unseen.get(id); item; item = unseen.get(item.waitsOn)) {
      unseen.delete(item.id);
      path.push(item);
    }
    const start = path.findIndex((item) => item.id === path.at(-1)?.waitsOn);
    return start < 0 ? [] : path.slice(start);
  });
}
