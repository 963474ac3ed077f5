import type { DecisionRequest } from '../../../../domain/recovery/decision.js';
import { sendersKey } from '../../../../domain/recovery/keys.js';
import type { Proposal } from '../../../../domain/recovery/proposal.js';
import { Refusal } from '../../../../recovery/deps.js';
import type { ItemTransaction } from '../../../../recovery/item-transaction.js';
import type { ItemKind } from '../../../../recovery/kinds.js';
import { close } from '../../../../recovery/lifecycle/close.js';
import { diagnoseReport } from '../../../../recovery/lifecycle/diagnose.js';
import { propose } from '../../../../recovery/lifecycle/propose.js';
import { changeJob, jobOf } from '../job.js';
import { rowOf } from './intake.js';
import { giveOutput, runLaterNodes } from './later-nodes.js';
import { changeRest, restOf, workOnRest } from './rest.js';

/** A row is a call like any other, but for its first look and for what follows the call. A whole retry waits here for its rows too. */
export const rowKind: ItemKind = {
  takes: (item, config) =>
    config.n8n !== undefined &&
    (jobOf(item).rest !== undefined || (item.details.n8nRow?.shared !== undefined && !jobOf(item).isAlone)),
  diagnose,
  advance,
  work: runLaterNodes,
  proceed,
  stop: async ({ item }) => {
    const { rest } = jobOf(item);
    return rest && !rest.successors && !rest.isDone
      ? "The node's call took effect, but the later nodes may not have run for the row."
      : undefined;
  },
};

/** One error stands for several rows, so each is tried by itself, whatever that error says. */
async function diagnose(txn: ItemTransaction): Promise<void> {
  changeJob(txn, { isAlone: true });
  await diagnoseReport(txn);
  const { item } = txn;
  if (rowOf(item).shared === 'doubtful')
    txn.doubt({ kind: 'outcome_unknown', at: item.receivedAt, key: sendersKey(item), route: item.details.route });
  txn.setProgress({ untried: true });
}

async function advance(txn: ItemTransaction): Promise<void> {
  const { stuck } = txn.progress;
  return stuck ? propose(txn, { kind: 'escalate', reason: stuck }) : workOnRest(txn);
}

async function proceed(txn: ItemTransaction, request: DecisionRequest, approved?: Proposal): Promise<void> {
  const field = (['payload', 'target', 'repair', 'undo'] as const).find((name) => request[name] !== undefined);
  if (field) throw new Refusal(409, "The node's call has taken effect, and only the later nodes are left.", field);
  txn.doubt({ kind: 'resolved' });
  if (request.doneByHand || request.happened) {
    changeRest(txn, { isDone: true });
    return close(txn, 'recovered', 'A person says that the work of the later nodes is done.');
  }
  const { run, successors } = restOf(txn.item);
  if (request.happened === false && run && !successors) changeRest(txn, { run: undefined });
  if (request.result !== undefined) giveOutput(txn, request.result);
  if (approved?.risk === 'overwrite') txn.setProgress({ mayOverwrite: true });
  txn.setProgress({ stuck: undefined });
  workOnRest(txn);
}
