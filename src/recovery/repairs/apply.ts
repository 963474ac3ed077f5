import { digest } from '../../domain/digest.js';
import type { RepairOffer } from '../../domain/recovery/item.js';
import { describeStep } from '../../domain/repair/steps.js';
import { enterRepair } from '../../store/repairs.js';
import type { Turn } from '../item-transaction.js';

/** The same steps for the same fault are the same repair, whoever wrote them. */
export function repairId(fingerprint: string, steps: RepairOffer['steps']): string {
  return `r_${digest([fingerprint, steps]).slice(0, 16)}`;
}

export function payloadDigest(payload: string): string {
  return digest(payload).slice(0, 16);
}

/** Puts the repaired payload in place, and returns the repair's id where other items may share it. */
export async function applyRepair(turn: Turn, offer: RepairOffer, insisted?: boolean): Promise<string | undefined> {
  const { item, course } = turn;
  const { steps, author, remember, reusable, payload } = offer;
  const fingerprint = course.fault?.fingerprint;
  const id = reusable && fingerprint ? repairId(fingerprint, steps) : undefined;
  if (id && fingerprint && item.incidentId) {
    await enterRepair(turn.db, { id, fingerprint, incidentId: item.incidentId, steps, author, remember }, turn.now);
  }
  const before = { payload: item.patchedPayload, error: item.lastError };
  turn.update({ patchedPayload: payload });
  turn.doubt({ kind: 'repaired' });
  turn.steer({
    repairs: [...(course.repairs ?? []), { id, fields: course.fault?.fields ?? [], before, insisted }],
    triedRepairs: [...(course.triedRepairs ?? []), payloadDigest(payload)],
  });
  turn.note('repaired', `${steps.map(describeStep).join('; ')} (steps by ${author})`);
  return id;
}

/** Takes the latest repair back out of the payload, and returns to the error that it was meant to cure. */
export function revertRepair(turn: Turn, why: string): void {
  const repairs = turn.course.repairs ?? [];
  const before = repairs.at(-1)?.before;
  turn.update({ patchedPayload: before?.payload, lastError: before?.error });
  turn.steer({ repairs: repairs.slice(0, -1) });
  turn.note('reverted', why);
}
