import type { Config } from '../../../config/schema.js';
import type { Report } from '../../../domain/failure.js';
import { type Item, isCall } from '../../../domain/recovery/item.js';
import type { Step, Ticket } from '../../../domain/recovery/step.js';
import { countAttempt } from '../../../recovery/calls/attempt.js';
import { awaitClearance, notYet } from '../../../recovery/calls/slot.js';
import { type Deps, Refusal } from '../../../recovery/deps.js';
import type { ItemTransaction } from '../../../recovery/item-transaction.js';
import type { ItemKind } from '../../../recovery/kinds.js';
import { advance } from '../../../recovery/lifecycle/advance.js';
import { close } from '../../../recovery/lifecycle/close.js';
import { propose } from '../../../recovery/lifecycle/propose.js';
import { N8nApi } from '../api/api.js';
import { N8nError } from '../api/errors.js';
import { inspectExecution, type RunState } from '../api/inspect.js';
import { isSamePath } from '../rules/trigger-report.js';
import { changeJob, jobOf, n8nOf, schedule } from './job.js';
import { doubt, isInN8n } from './loop.js';

/**
 * An Error Trigger report holds one request of one node. A target can take its place only where that is the target's
 * own request, and is all that the run had left to do.
 */

const OTHER_NODE = "The failed node called another address than the target's, so its request may not belong there.";
const OTHER_ROWS = "Its node had other rows, or has nodes after it, that the target's call does not cover.";
const UNREAD = 'Its execution cannot be read, so its node may have had other rows.';

/** What the report itself shows. A target that the report names is taken at its word, unless the host is the same. */
export function misfitIn(
  { n8n, n8nRequest, target: named }: Report,
  { target: name }: Item,
  config: Config,
): string | undefined {
  const target = config.targets.get(name ?? '');
  if (n8n?.report !== 'execution' || !target) return undefined;
  const isComparable =
    n8nRequest && URL.canParse(target.url) && !isInN8n(target, config) && !target.url.includes('/webhook/');
  const isJudged =
    isComparable && (named === undefined || new URL(target.url).origin === n8nRequest.split('/', 3).join('/'));
  if (isJudged && !isSamePath(n8nRequest, target.url)) return OTHER_NODE;
  return n8n.itemIndex ? OTHER_ROWS : undefined;
}

/** Reads the execution before a report is delivered. One that a target cannot stand in for is recovered in n8n. */
export const fitGuard: ItemKind = {
  takes(item, config) {
    const { n8n } = item.details;
    const isDelivered = isCall(item) && !item.progress.saga && config.targets.has(item.target ?? '');
    return (
      Boolean(config.n8n && n8n?.report === 'execution' && n8n.executionId) &&
      isDelivered &&
      !item.progress.seen &&
      !jobOf(item).isRead
    );
  },
  mayBecomeCall: true,
  advance: async (txn) => schedule(txn, 'look'),
  work: readExecution,
  proceed: advance,
};

async function readExecution(deps: Deps, ticket: Ticket, signal: AbortSignal): Promise<Step> {
  const { step } = await awaitClearance(deps, ticket, signal, async (txn, found) => {
    const { next } = txn.progress;
    if (next.kind === 'work' && txn.now < next.notBefore) return notYet(txn, next.notBefore);
    if (found) return void (await takeExecution(txn, found as RunState | N8nError));
    const read = inspectExecution.bind(null, new N8nApi(n8nOf(deps)), txn.item.details.n8n?.executionId as string);
    return {
      wait: () => read().catch((error: unknown) => (error instanceof N8nError ? error : Promise.reject(error))),
    };
  });
  return step;
}

async function takeExecution(txn: ItemTransaction, found: RunState | N8nError): Promise<void> {
  const { item, target, deps } = txn;
  const entersN8n = target !== undefined && isInN8n(target, deps.config);
  // A sender that names a target for this report must not depend on n8n's API being up.
  const isSources = item.target === deps.config.sources.get(item.source)?.target;
  if (found instanceof N8nError && !entersN8n && isSources) {
    txn.note('n8n', found.message);
    const dueAt = found.isOutage ? countAttempt(txn) : undefined;
    if (dueAt !== undefined) return schedule(txn, 'look', dueAt);
    doubt(txn, UNREAD);
  }
  changeJob(txn, { isRead: true });
  txn.setProgress({ attempts: 0 });
  const isKnown = !(found instanceof N8nError) && found.state !== 'gone';
  const run = isKnown && found.state === 'failed' ? found.run : undefined;
  const isOwn = isKnown && (run?.workflowId ?? item.details.n8n?.workflowId) === item.details.n8n?.workflowId;
  const callers =
    run?.calls.filter(({ url }) => isSamePath(target?.url ?? '', url) || isSamePath(url, target?.url ?? '')) ?? [];
  const isOtherNode = callers.length > 0 && callers.every(({ node }) => node !== run?.report.n8n?.node);
  if (isOwn && (!run || run.items.length > 1 || (!entersN8n && (run.hasLaterCalls || isOtherNode)))) {
    txn.note('n8n', `${item.target} cannot stand in for what is left of the run, so it is recovered in n8n.`);
    txn.update({ target: undefined, entity: undefined, details: { ...item.details, kind: 'n8n' } });
  }
  await advance(txn);
}

/** After a delivery to a target. True where that has not been all of the work. */
export async function leavesRows(txn: ItemTransaction, how: string): Promise<boolean> {
  const { item } = txn;
  const { n8n } = item.details;
  if (!isCall(item) || n8n?.report !== 'execution' || !(n8n.itemIndex || jobOf(item).failure?.hasMore)) return false;
  txn.note('n8n', how);
  changeJob(txn, { isPartly: true });
  await partlyDelivered.advance(txn);
  return true;
}

const PARTLY = `This row has been delivered. ${OTHER_ROWS} See to those, and then say that it is done by hand.`;

export const partlyDelivered: ItemKind = {
  takes: (item) => jobOf(item).isPartly === true,
  advance: (txn) => propose(txn, { kind: 'escalate', reason: PARTLY }),
  work: () => Promise.reject(new Error('An item that is partly delivered has no work step')),
  async proceed(txn, { doneByHand }) {
    if (!doneByHand) throw new Refusal(409, PARTLY);
    await close(txn, 'recovered', 'One row has been delivered, and a person has done the rest by hand.');
  },
};
