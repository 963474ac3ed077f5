import { breakerState } from '../../../domain/pace/breaker.js';
import { breakerOf, type CallOutcome, type Limits } from '../../../domain/pace/gate.js';
import type { Item } from '../../../domain/recovery/item.js';
import type { Step, Ticket } from '../../../domain/recovery/step.js';
import { countAttempt, type OutsideWork, workOutside } from '../../../recovery/calls/attempt.js';
import { timeLeft } from '../../../recovery/calls/deadline.js';
import { isWait, keepParked, notYet, returnSlot, takeSlot, type Wait } from '../../../recovery/calls/slot.js';
import type { Deps } from '../../../recovery/deps.js';
import type { ItemTransaction } from '../../../recovery/item-transaction.js';
import { advance, giveUp } from '../../../recovery/lifecycle/advance.js';
import type { Db } from '../../../store/database.js';
import { readGate } from '../../../store/gates.js';
import { N8nApi } from '../api/api.js';
import { N8nError, type N8nProblem } from '../api/errors.js';
import type { Answer } from '../api/later-runs.js';
import { n8nLimits } from '../lane.js';
import { entityPathOf } from '../node-config.js';
import { mergedInto } from '../store/items.js';
import { apply, leaveRollback, revert } from './fix-steps.js';
import { changeJob, type Finding, jobOf, n8nOf, type Phase, schedule } from './job.js';
import { look } from './look.js';
import { checkOvertaken } from './overtaken.js';
import { commitToRun, endUnrun, mayRun, prepare, run } from './run.js';

/** What came of a step's calls: something to record, a fault of n8n's, or both. */
interface Result {
  finding?: Finding;
  trouble?: N8nError;
}

interface Cleared {
  phase: Phase;
  item: Item;
  slot?: { probe: boolean };
}

const STEPS: Record<Phase, (api: N8nApi, item: Item, db: Db) => ReturnType<typeof run>> = {
  look,
  prepare,
  run,
  apply,
  revert,
};

const BUSY_MS = 5000;

/** Why the item is handed over, in words fit for Temporal. n8n's own go to the timeline. */
export const TROUBLES: Record<N8nProblem, string> = {
  unreachable: 'n8n cannot be reached.',
  server_error: 'n8n answers with a server error.',
  not_n8n: "What answers at n8n.url is not n8n's API.",
  bad_key: 'n8n does not accept the API key.',
  missing_scope: 'The n8n API key lacks a scope. The timeline says which.',
  not_found: 'n8n no longer has the execution or its workflow.',
  refused: 'n8n refused a request. The timeline says why.',
  too_large: 'The execution is too large to read.',
};

/** One `work` step: clearance in the ledger, calls to n8n outside any transaction, and then the record of them. */
export async function workInN8n(deps: Deps, ticket: Ticket, signal: AbortSignal): Promise<Step> {
  let isUntraced = false;
  const next = await workOutside(deps, ticket, signal, async (txn, found): Promise<OutsideWork | Wait | undefined> => {
    const cleared = await clear(txn, found as Answer | N8nError | undefined);
    if (!cleared || isWait(cleared)) return cleared;
    isUntraced = !jobOf(cleared.item).origin;
    return { run: () => callN8n(deps, cleared).then((result) => (later) => record(later, cleared, result)) };
  });
  const into = isUntraced ? await mergedInto(deps.db, ticket.id) : undefined;
  if (!into) return next;
  const details = `It is the same failure as ${into}.`;
  return { kind: 'done', outcome: 'dismissed', status: 'dismissed', turn: next.turn, label: 'merged', details };
}

/** Only a run takes a slot of n8n's pace. The other steps wait for it only while n8n is paused or down. */
async function clear(txn: ItemTransaction, found: Answer | N8nError | undefined): Promise<Cleared | Wait | undefined> {
  const { next } = txn.progress;
  if (next.kind !== 'work') return undefined;
  if (txn.now < next.notBefore) return notYet(txn, next.notBefore);
  const { phase: planned = 'look', overtaken } = jobOf(txn.item);
  // A look meets the same outage, and is recorded as any other.
  const phase = found instanceof N8nError && found.isOutage ? 'look' : planned;
  if (phase === 'run' && !overtaken) {
    if (!found) return { wait: () => lookForLaterRuns(txn) };
    if (found instanceof N8nError || found.kind !== 'clear') return void (await giveWay(txn, found));
  }
  const limits = n8nLimits(txn.deps.config) as Limits;
  if (phase !== 'run') {
    const breaker = breakerOf(await readGate(txn.db, limits.gate), limits.target);
    if (breakerState(breaker, txn.now) === 'closed') return { phase, item: txn.item };
  } else if (!(await mayRun(txn))) return undefined;

  const slot = await takeSlot(txn, limits);
  if (!slot || isWait(slot)) return slot;
  if (phase === 'run') await commitToRun(txn, slot.probe);
  return { phase, item: txn.item, slot };
}

function lookForLaterRuns({ deps, item }: ItemTransaction): Promise<Answer | N8nError> {
  const entityKey = entityPathOf(deps.config, item.source, jobOf(item).failure?.node);
  return checkOvertaken(new N8nApi(n8nOf(deps)), item, entityKey).catch((error: unknown) => {
    if (error instanceof N8nError) return error;
    throw error;
  });
}

async function giveWay(txn: ItemTransaction, found: Exclude<Answer, { kind: 'clear' }> | N8nError): Promise<void> {
  if (found instanceof N8nError) {
    txn.note('n8n', found.message);
    return giveUp(txn, TROUBLES[found.problem]);
  }
  if (found.kind === 'busy') return schedule(txn, 'run', txn.now + BUSY_MS, 'wait for a later run to end');
  changeJob(txn, { overtaken: found.reason });
  await advance(txn);
}

async function callN8n(deps: Deps, { phase, item }: Cleared): Promise<Result> {
  try {
    const deadline = phase === 'run' ? item.progress.intent?.deadline : undefined;
    const { mayLeave } = timeLeft(deps, deadline ?? Infinity, Infinity);
    const result = await STEPS[phase](new N8nApi({ ...n8nOf(deps), mayLeave }), item, deps.db);
    return typeof result === 'function' ? { finding: result } : { finding: result.finding, trouble: result.doubt };
  } catch (error) {
    if (error instanceof N8nError) return { trouble: error };
    throw error;
  }
}

async function record(txn: ItemTransaction, { phase, slot }: Cleared, { finding, trouble }: Result): Promise<void> {
  const outcome = outcomeOf(trouble);
  // An open intent on a look is that of a run whose worker has died, and whose slot nobody else gives back.
  const holdsSlot = slot !== undefined || txn.progress.intent !== undefined;
  if (holdsSlot || outcome.kind !== 'answered') await returnSlot(txn, n8nLimits(txn.deps.config), outcome);
  if (!trouble && txn.progress.parkedSince !== undefined) txn.setProgress({ parkedSince: undefined });
  if (finding) return finding(txn);

  const { message, problem } = trouble as N8nError;
  if (phase === 'run') await endUnrun(txn, message);
  else txn.note('n8n', message);
  const again = (notBefore: number): void => schedule(txn, phase, notBefore);
  // An outage costs no attempts once the breaker has noticed it.
  if (slot?.probe && outcome.kind === 'down') return (await keepParked(txn)) ? again(txn.now) : undefined;
  const dueAt = countAttempt(txn);
  if (outcome.kind !== 'answered' && dueAt !== undefined) return again(dueAt);
  await (phase === 'revert' ? leaveRollback(txn) : giveUp(txn, TROUBLES[problem]));
}

/** The breaker counts n8n's own faults. A run that fails inside it is about some other service. */
function outcomeOf(trouble: N8nError | undefined): CallOutcome {
  if (trouble?.status === 429) return { kind: 'throttled', retryAfterMs: null };
  if (trouble?.isOutage) return { kind: 'down', retryAfterMs: null };
  return { kind: 'answered', exhaustedForMs: null };
}
