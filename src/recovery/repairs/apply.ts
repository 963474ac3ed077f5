import { digest } from '../../domain/digest.js';
import type { RepairOffer } from '../../domain/recovery/proposal.js';
import { describeStep } from '../../domain/repair/steps.js';
import { tenantPart } from '../../domain/tenant.js';
import { enterRepair } from '../../store/repairs.js';
import type { ItemTransaction } from '../item-transaction.js';

/** The same steps for the same fault are the same repair, whoever wrote them. Each tenant has its own trial. */
export function repairId(fingerprint: string, steps: RepairOffer['steps'], tenant: string | undefined): string {
  return `r_${digest([fingerprint, steps, ...tenantPart(tenant)]).slice(0, 16)}`;
}

export function payloadDigest(payload: string): string {
  return digest(payload).slice(0, 16);
}

/** Puts the repaired payload in place, and returns the repair's id where other items may share it. */
export async function applyRepair(
  txn: ItemTransaction,
  offer: RepairOffer,
  insisted?: boolean,
): Promise<string | undefined> {
  const { item, progress } = txn;
  const { steps, author, remember, reusable, payload } = offer;
  const fingerprint = progress.fault?.fingerprint;
  const { tenant } = item.details;
  const id = reusable && fingerprint ? repairId(fingerprint, steps, tenant) : undefined;
  if (id && fingerprint && item.incidentId) {
    await enterRepair(
      txn.db,
      { id, fingerprint, tenant, incidentId: item.incidentId, steps, author, remember },
      txn.now,
    );
  }
  const before = { payload: item.patchedPayload, error: item.lastError };
  txn.update({ patchedPayload: payload });
  txn.doubt({ kind: 'repaired' });
  txn.setProgress({
    repairs: [...(progress.repairs ?? []), { id, fields: progress.fault?.fields ?? [], before, insisted }],
    triedRepairs: [...(progress.triedRepairs ?? []), payloadDigest(payload)],
  });
  txn.note('repaired', `${steps.map(describeStep).join('; ')} (steps by ${author})`);
  return id;
}

/** Takes the latest repair back out of the payload, and returns to the error that it was meant to cure. */
export function revertRepair(txn: ItemTransaction, why: string): void {
  const repairs = txn.progress.repairs ?? [];
  const before = repairs.at(-1)?.before;
  txn.update({ patchedPayload: before?.payload, lastError: before?.error });
  txn.setProgress({ repairs: repairs.slice(0, -1) });
  txn.note('reverted', why);
}
