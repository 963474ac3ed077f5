import { digest } from '../../domain/digest.js';
import { parseJson } from '../../domain/json/text.js';
import { maskText } from '../../domain/mask/mask.js';
import type { DecisionRequest } from '../../domain/recovery/decision.js';
import type { Scope, Terms } from '../../domain/recovery/standing.js';
import type { ProposalKind } from '../../domain/words.js';
import { titleOfFault } from '../../store/approvals.js';
import {
  addBatch,
  type BatchItem,
  CHANGED,
  type Coverage,
  holdsProposal,
  isAsCounted,
  type Seen,
  settleBatchItem,
} from '../../store/batches.js';
import { type Db, isOutage } from '../../store/database.js';
import { newId } from '../../store/ids.js';
import type { FailureFilter } from '../../store/listing.js';
import { addSelection, forgetSelections, lockSelection, spendSelection } from '../../store/selections.js';
import { giveApproval, termsAmong } from '../approvals/give.js';
import { type Deps, Refusal } from '../deps.js';
import { withItem } from '../item-transaction.js';
import { loggable } from '../log.js';
import { type ProposedRepair, viewProposedRepairs } from '../views/batches.js';
import { decideAndTell } from './decide.js';

export interface BatchReceipt {
  /** Null in a dry run. */
  batchId: string | null;
  /** From a dry run. The decision that carries it covers only the items counted. */
  selectionId?: string;
  items: number;
  /** How many of them have a call of unknown outcome. */
  marked: number;
  proposals: Partial<Record<ProposalKind, number>>;
  /** Of a selection: how many more were counted, and are left out because they have changed. */
  skipped?: number;
  /** From a dry run of an approval: how the first payloads would be repaired. */
  repairs?: ProposedRepair[];
  /** With `always`: the standing approvals that it gives. In a dry run they have no id. */
  standing?: (Scope & { id?: string; title?: string })[];
}

const SELECTION_KEPT_MS = 24 * 3_600_000;
const MOST_SELECTIONS = 500;

/**
 * One decision on the items that the person has `seen`, or else on those that match now. The dispatcher applies it to
 * each, at their targets' pace.
 */
export async function decideMany(
  deps: Deps,
  filter: FailureFilter,
  asked: DecisionRequest,
  dryRun = false,
  seen?: Seen,
): Promise<BatchReceipt> {
  const { db, config, now } = deps;
  const selectionId = seen && 'selectionId' in seen ? seen.selectionId : undefined;
  refuseWhatIsForOne(asked);
  if (dryRun && selectionId) throw new Refusal(400, 'A dry run counts anew, and takes no selectionId.', 'selectionId');
  // Of a selection, the item that holds this proposal is skipped like any other that has changed.
  if (!selectionId && asked.proposalId !== undefined && !(await holdsProposal(db, filter, asked.proposalId))) {
    throw new Refusal(409, 'That proposal is no longer open. Look at the incident again.', 'proposalId');
  }
  if (dryRun) return count(deps, filter, asked);

  const request = { ...asked, always: undefined, note: asked.note && maskText(asked.note, config.secrets) };
  const batch = { id: newId('batch'), incidentId: filter.incident, createdAt: now(), request };
  return db.transaction(async (tx) => {
    if (selectionId) await checkSelection(tx, selectionId, purposeOf(filter, request), batch.createdAt);
    const { coverage, skipped } = await addBatch(tx, batch, filter, seen);
    if (coverage.length === 0) {
      throw skipped > 0
        ? new Refusal(409, 'Every item that was counted has changed or been decided since. Look again.', 'selectionId')
        : new Refusal(409, `No item there is waiting for a decision to ${request.decision}.`);
    }
    const given = {
      ...receipt(batch.id, coverage),
      standing: asked.always && (await makeStanding(deps, tx, batch.id, asked)),
    };
    if (!selectionId) return given;
    await spendSelection(tx, selectionId, batch.id);
    return { ...given, skipped };
  });
}

async function titled(db: Db, { scope, fingerprint }: Terms): Promise<Scope & { title?: string }> {
  return { ...scope, title: await titleOfFault(db, fingerprint) };
}

async function makeStanding(
  deps: Deps,
  db: Db,
  batchId: string,
  asked: DecisionRequest,
): Promise<BatchReceipt['standing']> {
  const given = [];
  for (const terms of await termsAmong(deps, db, { batchId }))
    given.push({ id: await giveApproval(deps, db, terms, asked), ...(await titled(db, terms)) });
  return given;
}

function refuseWhatIsForOne({ payload, result, doneByHand, version }: DecisionRequest): void {
  if (payload !== undefined || result !== undefined) {
    const field = payload === undefined ? 'result' : 'payload';
    throw new Refusal(400, `One ${field} cannot go to many items. Decide on one, or write repair steps.`, field);
  }
  if (doneByHand) throw new Refusal(400, 'doneByHand is for one item at a time.', 'doneByHand');
  if (version !== undefined)
    throw new Refusal(400, 'version is for one item. For many, send the selectionId that a dry run gives.', 'version');
}

async function count(deps: Deps, filter: FailureFilter, request: DecisionRequest): Promise<BatchReceipt> {
  const { db, now } = deps;
  const selection = { id: newId('selection'), createdAt: now(), purpose: purposeOf(filter, request) };
  await forgetSelections(db, selection.createdAt - SELECTION_KEPT_MS, MOST_SELECTIONS - 1);
  const counted = { ...receipt(null, await addSelection(db, selection, filter, request)), selectionId: selection.id };
  if (request.always)
    counted.standing = await Promise.all(
      (await termsAmong(deps, db, { selectionId: selection.id })).map((terms) => titled(db, terms)),
    );
  const hasRepairs = request.decision === 'approve' && counted.proposals.patch !== undefined;
  return hasRepairs ? { ...counted, repairs: await viewProposedRepairs(deps, selection.id) } : counted;
}

function purposeOf(filter: FailureFilter, { decision, happened, undo, target, repair }: DecisionRequest): string {
  return digest({ filter, decision, happened, undo, target, steps: repair?.steps });
}

/** Locks it, so that of two confirmations at once the second finds it spent. */
async function checkSelection(db: Db, id: string, purpose: string, now: number): Promise<void> {
  const selection = await lockSelection(db, id);
  const refusal = (why: string): Refusal => new Refusal(409, why, 'selectionId');
  if (selection?.batchId) throw refusal(`This has been confirmed already, and is the batch ${selection.batchId}.`);
  if (!selection || selection.createdAt < now - SELECTION_KEPT_MS)
    throw refusal(`${id} is unknown or has expired. Count the items again.`);
  if (selection.purpose !== purpose) throw refusal(`${id} was counted for another filter or decision. Count again.`);
}

function receipt(batchId: string | null, coverage: Coverage[]): BatchReceipt {
  const sum = (count: 'items' | 'marked'): number => coverage.reduce((total, each) => total + each[count], 0);
  const proposals = coverage.flatMap(({ proposalKind, items }) => (proposalKind ? [[proposalKind, items]] : []));
  return { batchId, items: sum('items'), marked: sum('marked'), proposals: Object.fromEntries(proposals) };
}

/** Applies a batch's decision to one item, if that is still as the person saw it. */
export async function applyBatchItem(deps: Deps, entry: BatchItem, tellAt?: number): Promise<void> {
  try {
    await withItem(deps, entry.failureId, async (txn) => {
      if (!(await settleBatchItem(txn.db, entry, 'applied'))) return;
      if (!(await isAsCounted(txn.db, entry))) throw new Refusal(409, CHANGED);
      const payload = entry.edit === undefined ? undefined : parseJson(entry.edit);
      const request = { ...entry.request, proposalId: undefined, version: undefined, payload };
      await decideAndTell(txn, request, { decidedAt: entry.createdAt }, tellAt);
    });
  } catch (error) {
    if (isOutage(error)) throw error;
    // One item that cannot take the decision must not hold up the rest.
    if (!(error instanceof Refusal))
      deps.log.error({ failure: entry.failureId, error: loggable(deps, error) }, 'A decision could not be applied');
    const reason =
      error instanceof Refusal
        ? error.message.replace(`${entry.failureId}: `, '')
        : "An internal error. See the worker's log.";
    await settleBatchItem(deps.db, entry, 'skipped', reason);
  }
}
