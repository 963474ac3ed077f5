import { randomBytes } from 'node:crypto';
import { maskText } from '../domain/mask/mask.js';
import { objection } from '../domain/recovery/decision.js';
import type { RequestAction, RequestView } from '../domain/requests.js';
import type { Db } from '../store/database.js';
import { addRequest, listRequests, type RequestFilter, type RequestRow, storeAnswer } from '../store/requests.js';
import { decideAndTell } from './decisions/decide.js';
import { type Deps, notFound, Refusal } from './deps.js';
import { fixerOf } from './extension.js';
import { type ItemTransaction, withItem } from './item-transaction.js';
import { iso } from './views/shown.js';

export interface Answer {
  decision: 'approve' | 'reject';
  by: string;
  via: string;
  /** The item's version as the person saw it. It binds an approval: a rejection changes nothing about the item. */
  version?: number;
  note?: string;
  acceptRisk?: boolean;
}

const WORDS: Record<RequestAction, string> = { retry: 'a retry', dismiss: 'a dismissal', fix: 'a workflow fix' };

/** Stores a request and notes it on the item's timeline. Asking for the same again gives the request that waits. */
export async function ask(
  deps: Deps,
  failureId: string,
  { action, reason, by, version }: { action: RequestAction; reason: string; by: string; version?: number },
): Promise<RequestView> {
  const done = await withItem(deps, failureId, async (txn) => {
    const { db, item, now } = txn;
    check(txn, action, version);
    const pending = await listRequests(db, { failure: item.id, state: ['pending'] }, Object.keys(WORDS).length);
    const same = pending.find((request) => request.action === action);
    if (same) return same;
    const id = `req_${randomBytes(8).toString('hex')}`;
    await addRequest(db, item, {
      id,
      action,
      reason: maskText(reason, deps.config.secrets),
      askedBy: by,
      askedAt: now,
    });
    txn.note('requested', `Request ${id} for ${WORDS[action]} waits for a person. See: reprise requests show ${id}`);
    const request = await findRequest(db, id);
    await announce(txn, request);
    return request;
  });
  if (!done) throw notFound('failure', failureId);
  return viewOf(done.result);
}

async function announce({ deps, db, item }: ItemTransaction, request: RequestRow): Promise<void> {
  const { id, action, askedBy, reason, marked } = request;
  const title = `An assistant asks for ${WORDS[action]} in ${item.source}`;
  const text = [
    `${askedBy} gives this reason, which nobody has checked: ${reason}`,
    marked ? 'A call for this item may have taken effect.' : [],
    `Nothing is done until a person answers. See: reprise requests show ${id}`,
  ];
  const notice = { key: id, isUrgent: false, severity: item.severity ?? 'medium', title, item };
  for (const { notify } of deps.extensions) await notify?.(deps, db, { ...notice, text: text.flat().join('\n\n') });
}

/** A request is only for an item that waits: one that Reprise is working on would move on before anyone answered. */
function check({ item, deps }: ItemTransaction, action: RequestAction, version?: number): void {
  const isBusy = item.status === 'queued' || item.status === 'recovering';
  const problem =
    (isBusy ? `It is ${item.status}, and is not waiting for a decision.` : undefined) ??
    (action === 'fix' ? fixerOf(deps).obstacle(item, deps.config) : undefined) ??
    objection(item, { decision: action === 'fix' ? 'retry' : action, version, by: '', via: 'request' });
  if (problem) throw new Refusal(409, `${item.id}: ${problem}`);
}

/** An approval is carried out in the same transaction, as the decision of the person who gave it. */
export async function answerRequest(deps: Deps, id: string, answer: Answer): Promise<RequestView> {
  const { failureId } = await findRequest(deps.db, id);
  await withItem(deps, failureId, async (txn) => {
    const request = await findRequest(txn.db, id);
    if (request.state === 'lapsed') throw new Refusal(409, `${id} has lapsed: ${failureId} has moved on since.`);
    if (request.state !== 'pending') throw new Refusal(409, `${id} is already ${request.state}.`);
    const state = answer.decision === 'approve' ? 'approved' : 'rejected';
    const note = answer.note && maskText(answer.note, deps.config.secrets);
    txn.note('answered', `A person has ${state} request ${id} for ${WORDS[request.action]}.`);
    if (state === 'approved') await carryOut(txn, request, { ...answer, note });
    await storeAnswer(txn.db, id, { state, by: answer.by, at: txn.now, note });
  });
  return viewRequest(deps, id);
}

async function carryOut(txn: ItemTransaction, { id, action, marked }: RequestRow, answer: Answer): Promise<void> {
  const { by, via, note = `Approved request ${id}.`, acceptRisk } = answer;
  check(txn, action, answer.version);
  if (action === 'fix') return void (await fixerOf(txn.deps).ask(txn, by));
  // The risk must be taken by the person, who may have read only the assistant's reason.
  if (action === 'retry' && marked && !acceptRisk) {
    const risk = 'A call for this item may have taken effect, and a retry could repeat it.';
    throw new Refusal(409, `${risk} To accept that, add acceptRisk (--accept-risk).`, 'acceptRisk');
  }
  await decideAndTell(txn, { decision: action, by, via, note });
}

export async function viewRequests({ db }: Deps, filter: RequestFilter, limit: number): Promise<RequestView[]> {
  return (await listRequests(db, filter, limit)).map(viewOf);
}

export async function viewRequest({ db }: Deps, id: string): Promise<RequestView> {
  return viewOf(await findRequest(db, id));
}

async function findRequest(db: Db, id: string): Promise<RequestRow> {
  const [request] = await listRequests(db, { id }, 1);
  if (!request) throw notFound('request', id);
  return request;
}

function viewOf({ askedAt, answeredAt, answeredBy, note, ...rest }: RequestRow): RequestView {
  return {
    ...rest,
    askedAt: iso(askedAt),
    answeredBy: answeredBy ?? null,
    answeredAt: iso(answeredAt),
    note: note ?? null,
  };
}
