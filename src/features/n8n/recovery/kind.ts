import type { DecisionRequest } from '../../../domain/recovery/decision.js';
import { NOTHING_TRIED } from '../../../domain/recovery/progress.js';
import type { Proposal } from '../../../domain/recovery/proposal.js';
import { acceptRisk } from '../../../recovery/calls/attempt.js';
import { type Bulk, chooseOffer, edit, operatorsOffer } from '../../../recovery/decisions/changes.js';
import { takeFindings } from '../../../recovery/decisions/findings.js';
import { Refusal } from '../../../recovery/deps.js';
import type { ItemTransaction } from '../../../recovery/item-transaction.js';
import type { ItemKind } from '../../../recovery/kinds.js';
import { diagnose as diagnoseError, verdictOn } from '../../../recovery/lifecycle/diagnose.js';
import { isForN8n } from '../lane.js';
import { choose, missingExecution } from './choose.js';
import { beginFix, dropFix } from './fix-steps.js';
import { abandonFlight } from './flight.js';
import { changeJob, jobOf } from './job.js';
import { workInN8n } from './work.js';

export function n8nKind(): ItemKind {
  return { takes: isForN8n, mayBecomeCall: true, diagnose, advance: choose, work: workInN8n, proceed, stop };
}

/** A wait that the error asks for is some other service's, so it does not pause n8n. The mark lasts until n8n is read. */
async function diagnose(txn: ItemTransaction): Promise<void> {
  const { error, receivedAt } = txn.item;
  const verdict = verdictOn(txn, error, receivedAt);
  if (verdict.outcome === 'unknown' && !missingExecution(txn.item))
    txn.doubt({ kind: 'outcome_unknown', at: receivedAt });
  await diagnoseError(txn, error, verdict, receivedAt);
}

/** A person accepts the risk that the item showed. If n8n then shows another, they are asked again. */
async function proceed(
  txn: ItemTransaction,
  request: DecisionRequest,
  approved?: Proposal,
  bulk?: Bulk,
): Promise<void> {
  // A run that is still in doubt is not looked for once a person has said what became of it.
  if (request.happened || request.doneByHand) changeJob(txn, { flight: undefined });
  if (await takeFindings(txn, request)) return;
  const missing = missingExecution(txn.item);
  if (missing) throw new Refusal(409, missing);

  const { failure, risk, watch } = jobOf(txn.item);
  const { stuck, attempts } = txn.progress;
  if (stuck || attempts >= txn.settings.retry.maxAttempts) txn.setProgress(NOTHING_TRIED);
  if (risk) acceptRisk(txn, `A person has accepted the risk. ${risk}`);
  if (approved?.fix) return beginFix(txn, approved.fix.id);

  if (!failure && (request.payload !== undefined || request.repair))
    throw new Refusal(
      409,
      "The execution has not been read, so the node's input is not known. Retry it as it is first.",
    );
  if (request.payload !== undefined) await edit(txn, request.payload);
  const offer = approved?.repair ?? (request.repair && operatorsOffer(txn, request.repair));
  if (offer) await chooseOffer(txn, offer, bulk);
  changeJob(txn, { asked: true, watch: watch && { ...watch, since: txn.now } });
  // Whoever asks for a retry may have mended the workflow or its webhook first.
  if (!approved) changeJob(txn, { latest: true, replay: undefined });
  await choose(txn);
}

async function stop(txn: ItemTransaction): Promise<string | undefined> {
  await abandonFlight(txn);
  return dropFix(txn);
}
