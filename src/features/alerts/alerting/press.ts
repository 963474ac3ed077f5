import { decideMany } from '../../../recovery/decisions/batches.js';
import { type Deps, Refusal } from '../../../recovery/deps.js';
import { fixerOf } from '../../../recovery/extension.js';
import { withItem } from '../../../recovery/item-transaction.js';
import type { Db } from '../../../store/database.js';
import type { Press, PressAnswer, PressListener } from '../channels/press.js';
import { counted } from '../rules/message.js';
import { alertAgainAfter } from '../store/incident-alerts.js';
import { lockAlertOf, markDecided } from '../store/messages.js';
import { isAsTold, tallyAsks, toldOf } from '../store/notices.js';

const DONE = { approve: 'Approved', retry: 'Retried', dismiss: 'Dismissed' } as const;
const STALE = 'This message is out of date, so nothing was done. If anything still waits, a newer message tells of it.';
const FIX_ASKED =
  "Claude is drafting a fix, which comes for approval in a new message. If none comes, the item's page says why.";

export function pressListener(deps: Deps): PressListener {
  return { decide: (press) => takePress(deps, press), report: (problem) => deps.log.warn(problem) };
}

async function takePress(deps: Deps, press: Press): Promise<PressAnswer> {
  try {
    return await deps.db.transaction((db) => decideShown(within(deps, db), press));
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    return { done: false, text: `Nothing was done. ${error.message}` };
  }
}

async function decideShown(deps: Deps, { action, ref, userId, via }: Press): Promise<PressAnswer> {
  const { db, config } = deps;
  const alert = await lockAlertOf(db, ref);
  if (!alert?.shown || !alert.message.actions?.includes(action)) return { done: false, text: STALE };
  // Channels can share an app or a bot, and a user of one has no say in another.
  const channel = config.alerts.channels.get(alert.channel);
  const by = channel?.type === via ? channel.users.get(userId) : undefined;
  if (by === undefined) throw new Refusal(403, `${userId} is not among this channel's users.`);
  if (alert.decidedBy) throw new Refusal(409, `${alert.decidedBy} has decided on this message already.`);

  const { shown, at } = alert;
  if (!(await isAsTold(db, shown, at))) {
    await alertAgainAfter(db, shown.incidentId, alert.id);
    return { done: false, text: STALE };
  }
  if (action === 'fix') {
    await withItem(deps, shown.failureId, (txn) => fixerOf(deps).ask(txn, by));
    // The buttons stay, since Claude may find no fix.
    return { done: false, text: FIX_ASKED };
  }
  const request = { decision: action, by, via };
  const { items, marked } = await decideMany(deps, { incident: shown.incidentId }, request, false, {
    only: toldOf(shown, at),
  });
  const text = `${DONE[action]} by ${by}: ${counted(items, 'item')}${marked > 0 ? `, ${marked} marked` : ''}.`;
  await markDecided(db, alert.id, by);
  const left = (await tallyAsks(db, shown.incidentId)).reduce((sum, { items }) => sum + items, 0);
  if (left === 0) return { done: true, text };
  await alertAgainAfter(db, shown.incidentId, alert.id);
  return { done: true, text: `${text} Left for a message of their own: ${counted(left, 'item')}.` };
}

/** The ledger inside one transaction, so that the batch and the record of who has decided are committed together. */
export function within(deps: Deps, db: Db): Deps {
  return { ...deps, db: { ...deps.db, ...db, transaction: (work) => work(db) } };
}
