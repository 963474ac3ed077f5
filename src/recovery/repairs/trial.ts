import { blameRepair, claimTrial, creditRepair, findRepair, releaseTrial } from '../../store/repairs.js';
import type { Turn } from '../item-transaction.js';
import { hold } from '../lifecycle/hold.js';
import { revertRepair } from './apply.js';

const TRIAL_GRACE_MS = 30_000;

/** A new repair is sent with one item while the others wait. `reverted` means that it has failed on another. */
export async function passTrial(turn: Turn, callTimeoutMs: number): Promise<'go' | 'held' | 'reverted'> {
  const { db, item, now } = turn;
  const { id, insisted } = item.course.repairs?.at(-1) ?? {};
  if (!id || insisted) return 'go';
  const state = (await findRepair(db, id))?.state;
  if (state === 'proven') return 'go';
  if (state !== 'untried') {
    revertRepair(
      turn,
      `The repair was not sent: it ${state === 'revoked' ? 'was revoked' : 'has failed on another item'}.`,
    );
    return 'reverted';
  }
  if (await claimTrial(db, id, item.id, now + callTimeoutMs + TRIAL_GRACE_MS, now)) return 'go';
  hold(turn, { for: 'trial', on: id, reason: 'waiting while another item tries the repair' });
  return 'held';
}

function sharedRepairs({ course }: Turn): string[] {
  return (course.repairs ?? []).flatMap(({ id }) => id ?? []).sort();
}

export async function creditRepairs(turn: Turn): Promise<void> {
  for (const id of sharedRepairs(turn)) await creditRepair(turn.db, id, turn.now);
}

/** The call has shown nothing about the repair, so another item may try it. */
export async function releaseTrials(turn: Turn): Promise<void> {
  for (const id of sharedRepairs(turn)) await releaseTrial(turn.db, id, turn.item.id);
}

export async function failRepair(turn: Turn): Promise<void> {
  const id = turn.course.repairs?.at(-1)?.id;
  if (id) await blameRepair(turn.db, id, turn.item.incidentId, turn.now);
  revertRepair(turn, 'The target refused the repaired payload too, so the repair is not tried again.');
}
