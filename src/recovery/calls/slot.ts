import {
  type Admission,
  admit,
  type CallOutcome,
  type Limits,
  limitsOfTenant,
  release,
} from '../../domain/pace/gate.js';
import { fallBack } from '../../domain/recovery/policy.js';
import { SHORTEST_TIMER_MS, type Step, type Ticket } from '../../domain/recovery/step.js';
import { changeGate, isTargetPaused } from '../../store/gates.js';
import { withdrawApproval } from '../approvals/withdraw.js';
import type { Deps } from '../deps.js';
import { forRun, type ItemTransaction } from '../item-transaction.js';
import { featureLaneOf } from '../lanes.js';
import { follow, giveUp } from '../lifecycle/advance.js';
import { hold } from '../lifecycle/hold.js';

/** Something short to be done outside the transaction, before the item asks again. */
export interface Wait<Found = unknown> {
  wait(signal: AbortSignal): Promise<Found>;
}

export function isWait(value: object): value is Wait {
  return 'wait' in value;
}

function nap({ deps }: ItemTransaction, ms: number): Wait {
  return { wait: (signal) => deps.sleep(ms, signal) };
}

/** For a step that is not yet due: a short gap is sat out, and a longer one is left to the workflow's timer. */
export function notYet(txn: ItemTransaction, dueAt: number): Wait | undefined {
  return dueAt - txn.now <= 1.5 * SHORTEST_TIMER_MS ? nap(txn, dueAt - txn.now) : undefined;
}

/**
 * Asks until the item is cleared to call, or has been given another step. `check` must change nothing when it waits, and
 * is told what its last wait has found.
 */
export async function awaitClearance<T extends object>(
  deps: Deps,
  ticket: Ticket,
  signal: AbortSignal,
  check: (txn: ItemTransaction, found: unknown) => Promise<T | Wait | undefined>,
): Promise<{ step: Step; cleared?: T }> {
  for (let found: unknown; ; ) {
    signal.throwIfAborted();
    const { step, result } = await forRun(deps, ticket, (txn) => ifStillAllowed(txn, () => check(txn, found)));
    if (!result || !isWait(result)) return { step, cleared: result };
    found = await result.wait(signal);
  }
}

/** What comes before any check of an item's clearance. */
export async function ifStillAllowed<T>(txn: ItemTransaction, check: () => Promise<T>): Promise<T | undefined> {
  return (await withdrawApproval(txn)) ? undefined : check();
}

const HOLD_REASONS = {
  pace: (target: string) => `waiting for a slot at ${target}`,
  paused: (target: string) => `waiting until ${target} is resumed`,
  breaker: (target: string) => `waiting for ${target} to recover: its breaker is open`,
};

/** Checks pace, pause and breaker, which are the tenant's where the item has one. Gives nothing where the item has been held or given another step. */
export async function takeSlot(txn: ItemTransaction, ofTarget: Limits): Promise<{ probe: boolean } | Wait | undefined> {
  const { db, item, now } = txn;
  const limits = limitsOfTenant(ofTarget, item.details.tenant);
  const admission: Admission = (await isTargetPaused(db, limits, now))
    ? { kind: 'closed', why: 'paused' }
    : await changeGate(db, limits.gate, (gate) => admit(gate, limits, item.id, txn.deps.now()));
  if (admission.kind === 'go') return admission;
  if (admission.kind === 'wait') return nap(txn, admission.ms);

  const wait = { for: 'target', on: limits.target, reason: HOLD_REASONS[admission.why](limits.target) } as const;
  if (admission.why !== 'breaker') return hold(txn, wait);
  const elsewhere = item.progress.next.kind === 'deliver' && fallBack(txn);
  if (elsewhere) return void (await follow(txn, elsewhere));
  if (!(await keepParked(txn))) return undefined;
  return hold(txn, { ...wait, until: (txn.progress.parkedSince ?? now) + outageOf(txn).maxAge });
}

/** An outage costs no attempts, up to the target's `maxAge`. False where the item has now been given up on. */
export async function keepParked(txn: ItemTransaction): Promise<boolean> {
  const { parkedSince = txn.now, mark } = txn.progress;
  const { name, maxAge } = outageOf(txn);
  if (txn.progress.parkedSince === undefined) txn.note('parked', `${name} is down. Waiting costs no attempt.`);
  txn.setProgress({ parkedSince });
  if (txn.now - parkedSince < maxAge) return true;
  if (mark) txn.doubt({ kind: 'verify_unsure' });
  await giveUp(txn, `${name} has been down for longer than its breaker.maxAge.`);
  return false;
}

function outageOf({ item, deps: { config }, target, targetName }: ItemTransaction): { name?: string; maxAge: number } {
  const lane = featureLaneOf(config, item);
  if (lane) return { name: lane.kind, maxAge: lane.maxAgeMs };
  return { name: targetName, maxAge: target?.breaker.maxAge ?? Infinity };
}

/** True where the call's fault is taken to be its payload's. */
export async function returnSlot(
  { db, item, now }: ItemTransaction,
  ofTarget: Limits | undefined,
  outcome: CallOutcome,
): Promise<boolean> {
  const limits = ofTarget && limitsOfTenant(ofTarget, item.details.tenant);
  return limits !== undefined && changeGate(db, limits.gate, (gate) => release(gate, limits, item.id, outcome, now));
}
