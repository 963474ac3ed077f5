import type { Config } from '../../../config/schema.js';
import type { Target } from '../../../config/target.js';
import type { JsonObject } from '../../../domain/json/value.js';
import type { Item } from '../../../domain/recovery/item.js';
import type { Step, Ticket } from '../../../domain/recovery/step.js';
import type { Deps } from '../../../recovery/deps.js';
import { forRun, type ItemTransaction, stepAfter } from '../../../recovery/item-transaction.js';
import type { ItemKind } from '../../../recovery/kinds.js';
import { advance } from '../../../recovery/lifecycle/advance.js';
import { findItem } from '../../../store/items.js';
import { N8nApi } from '../api/api.js';
import { N8nError } from '../api/errors.js';
import { callBehind } from '../api/inspect.js';
import { type ExecutionRef, senderOf } from '../store/executions.js';
import { changeJob, jobOf, n8nOf, schedule } from './job.js';

const DOUBTS = {
  loop: "Its execution came of Reprise's delivery of an earlier failure of the same workflow, so this may go on for ever.",
  unread: "Its target is in n8n, and its execution cannot be read to rule out a loop. The timeline has n8n's answer.",
};

/**
 * A delivery to one of n8n's webhooks starts an execution, whose failure comes back as a new item. So before such an
 * item is treated like any other, its execution is read for the idempotency key of the call that started it.
 */
export function loopGuard(): ItemKind {
  // No decision comes to `proceed`: an item that a person has seen is no longer taken.
  return {
    takes: mayLoop,
    mayBecomeCall: true,
    advance: async (txn) => schedule(txn, 'look'),
    work: lookForLoop,
    proceed: advance,
  };
}

function mayLoop(item: Item, config: Config): boolean {
  const { workflowId, executionId } = item.details.n8n ?? {};
  if (!workflowId || !executionId || item.progress.seen || jobOf(item).cameThrough) return false;
  const target = config.targets.get(item.target ?? '');
  return target !== undefined && isInN8n(target, config);
}

/** n8n may be known by another name than the one in its own settings, so the usual path counts too. */
export function isInN8n({ url }: Target, { n8n }: Config): boolean {
  if (!n8n || !URL.canParse(url)) return false;
  const { origin, pathname } = new URL(url);
  return pathname.includes('/webhook/') || [n8n.url, n8n.webhookUrl].some((own) => `${own}/`.startsWith(`${origin}/`));
}

async function lookForLoop(deps: Deps, ticket: Ticket): Promise<Step> {
  const { step, result: item } = await forRun(deps, ticket, async (txn) => txn.item);
  if (!item) return step;
  const found = await causeOf(deps, item).catch((error: unknown) => {
    if (error instanceof N8nError) return error;
    throw error;
  });
  return stepAfter(deps, ticket, async (txn) => {
    changeJob(txn, { cameThrough: [] });
    if (found instanceof N8nError) takeUnread(txn, found);
    else if (found) takeCause(txn, found);
    await advance(txn);
  });
}

/** The item whose delivery started this one's execution. */
async function causeOf(deps: Deps, item: Item): Promise<Item | undefined> {
  const { db, config } = deps;
  const call = await callBehind(new N8nApi(n8nOf(deps)), item.details.n8n as ExecutionRef);
  const headers: JsonObject = call?.item.headers ?? {};
  for (const [name, target] of config.targets) {
    const key = isInN8n(target, config) && headers[target.idempotencyHeader.toLowerCase()];
    const id = typeof key === 'string' && (await senderOf(db, name, key));
    if (id) return findItem(db, id);
  }
  return undefined;
}

function takeCause(txn: ItemTransaction, cause: Item): void {
  const cameThrough = [jobOf(cause).cameThrough ?? [], cause.details.n8n?.workflowId ?? []].flat();
  changeJob(txn, { cameThrough });
  txn.note('n8n', `Its execution was started by the delivery of ${cause.id}.`);
  if (cameThrough.includes(txn.item.details.n8n?.workflowId as string)) doubt(txn, DOUBTS.loop);
}

/** A loop needs n8n to be up, so after an outage its next round is checked. An unsaved execution never can be. */
function takeUnread(txn: ItemTransaction, { message, problem, isOutage }: N8nError): void {
  txn.note('n8n', `It could not be checked for a loop. ${message}`);
  if (!isOutage && problem !== 'not_found') doubt(txn, DOUBTS.unread);
}

/** Unlike a reason to give up, this holds against a redrive too. */
export function doubt(txn: ItemTransaction, reason: string): void {
  const { details } = txn.item;
  txn.update({ details: { ...details, payloadDoubt: [details.payloadDoubt ?? [], reason].flat().join(' ') } });
}
