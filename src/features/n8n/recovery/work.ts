import { breakerState } from '../../../domain/pace/breaker.js';
import { breakerOf, type CallOutcome, type Limits } from '../../../domain/pace/gate.js';
import { backoffMs } from '../../../domain/recovery/backoff.js';
import type { Item } from '../../../domain/recovery/item.js';
import type { Step, Ticket } from '../../../domain/recovery/step.js';
import { timeLeft } from '../../../recovery/calls/deadline.js';
import {
  awaitClearance,
  isWait,
  keepParked,
  notYet,
  returnSlot,
  takeSlot,
  type Wait,
} from '../../../recovery/calls/slot.js';
import type { Ledger } from '../../../recovery/deps.js';
import { onTurn, type Turn } from '../../../recovery/item-transaction.js';
import { giveUp } from '../../../recovery/lifecycle/advance.js';
import { throughOutage } from '../../../recovery/outage.js';
import type { Db } from '../../../store/database.js';
import { readGate } from '../../../store/gates.js';
import { N8nApi } from '../api/api.js';
import { N8nError, type N8nProblem } from '../api/errors.js';
import { mergedInto } from '../store/items.js';
import { apply, leaveRollback, revert } from './fix-steps.js';
import { type Finding, jobOf, n8nOf, type Phase, schedule } from './job.js';
import { n8nLimits } from './lane.js';
import { look } from './look.js';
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

/** Why the item is handed over, in words fit for Temporal. n8n's own go to the timeline. */
const TROUBLES: Record<N8nProblem, string> = {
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
export async function workInN8n(ledger: Ledger, ticket: Ticket, signal: AbortSignal): Promise<Step> {
  const { step, cleared } = await awaitClearance(ledger, ticket, signal, clear);
  if (!cleared) return step;
  const result = await callN8n(ledger, cleared);
  const current = { ...ticket, turn: step.turn };
  const next = await throughOutage(() => onTurn(ledger, current, (turn) => record(turn, cleared, result)));
  const into = jobOf(cleared.item).origin ? undefined : await mergedInto(ledger.db, ticket.id);
  if (!into) return next;
  const details = `It is the same failure as ${into}.`;
  return { kind: 'done', outcome: 'dismissed', status: 'dismissed', turn: next.turn, label: 'merged', details };
}

/** Only a run takes a slot of n8n's pace. The other steps wait for it only while n8n is paused or down. */
async function clear(turn: Turn): Promise<Cleared | Wait | undefined> {
  const { next } = turn.course;
  if (next.kind !== 'work') return undefined;
  if (turn.now < next.notBefore) return notYet(turn, next.notBefore);
  const { phase = 'look' } = jobOf(turn.item);
  const limits = n8nLimits(turn.ledger.config) as Limits;
  if (phase !== 'run') {
    const breaker = breakerOf(await readGate(turn.db, limits.gate), limits.target);
    if (breakerState(breaker, turn.now) === 'closed') return { phase, item: turn.item };
  } else if (!(await mayRun(turn))) return undefined;

  const slot = await takeSlot(turn, limits);
  if (!slot || isWait(slot)) return slot;
  if (phase === 'run') await commitToRun(turn, slot.probe);
  return { phase, item: turn.item, slot };
}

async function callN8n(ledger: Ledger, { phase, item }: Cleared): Promise<Result> {
  try {
    const deadline = phase === 'run' ? item.course.intent?.deadline : undefined;
    const { mayLeave } = timeLeft(ledger, deadline ?? Infinity, Infinity);
    const result = await STEPS[phase](new N8nApi({ ...n8nOf(ledger), mayLeave }), item, ledger.db);
    return typeof result === 'function' ? { finding: result } : { finding: result.finding, trouble: result.doubt };
  } catch (error) {
    if (error instanceof N8nError) return { trouble: error };
    throw error;
  }
}

async function record(turn: Turn, { phase, slot }: Cleared, { finding, trouble }: Result): Promise<void> {
  const outcome = outcomeOf(trouble);
  // An open intent on a look is that of a run whose worker has died, and whose slot nobody else gives back.
  const holdsSlot = slot !== undefined || turn.course.intent !== undefined;
  if (holdsSlot || outcome.kind !== 'answered') await returnSlot(turn, n8nLimits(turn.ledger.config), outcome);
  if (!trouble && turn.course.parkedSince !== undefined) turn.steer({ parkedSince: undefined });
  if (finding) return finding(turn);

  const { message, problem } = trouble as N8nError;
  if (phase === 'run') await endUnrun(turn, message);
  else turn.note('n8n', message);
  const again = (notBefore: number): void => schedule(turn, phase, notBefore);
  const { retry } = turn.settings;
  // An outage costs no attempts once the breaker has noticed it.
  if (slot?.probe && outcome.kind === 'down') return (await keepParked(turn)) ? again(turn.now) : undefined;
  const attempts = turn.course.attempts + 1;
  turn.steer({ attempts });
  if (outcome.kind !== 'answered' && attempts < retry.maxAttempts)
    return again(turn.now + backoffMs(retry, attempts, null, turn.ledger.random()));
  await (phase === 'revert' ? leaveRollback(turn) : giveUp(turn, TROUBLES[problem]));
}

/** The breaker counts n8n's own faults. A run that fails inside it is about some other service. */
function outcomeOf(trouble: N8nError | undefined): CallOutcome {
  if (trouble?.status === 429) return { kind: 'throttled', retryAfterMs: null };
  if (trouble?.isOutage) return { kind: 'down', retryAfterMs: null };
  return { kind: 'answered', exhaustedForMs: null };
}
