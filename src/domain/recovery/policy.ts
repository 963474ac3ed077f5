import type { Verdict } from '../classify/verdict.js';
import type { Action, Category, Mode, Severity } from '../words.js';
import { backoffMs, type RetrySettings } from './backoff.js';
import { canVerify, type Route, repeatRisk } from './doubt.js';
import { currentError, type Item, isCall } from './item.js';
import { keyFor } from './keys.js';
import type { Next } from './progress.js';
import type { Offer, ProposalDraft, RepairOffer } from './proposal.js';
import { isOperatorsFault } from './recognise.js';
import { canTurnBack, currentStep, gapIn, listSteps, type SagaProgress, turnBack } from './saga.js';

export interface Settings {
  mode: Mode;
  retry: RetrySettings;
  approvalTimeoutMs: number;
  disabled: Partial<Record<Category, Action[]>>;
  severity?: Severity;
}

export interface TargetRules {
  route: Route;
  /** Milliseconds. */
  timeout: number;
  verify?: { delay: number };
  oauth2?: object;
  fallback?: string;
}

/** All that a decision rests on. */
export interface Situation {
  item: Item;
  verdict: Verdict;
  settings: Settings;
  /** Absent where the item has no usable target. */
  target?: TargetRules;
  undoesUnasked: boolean;
  /** A reason from outside the policy for asking before the next call. */
  concern?: string;
  /** Claude is set up, and has not yet been asked about this item's incident. */
  canConsult: boolean;
  now: number;
  /** From 0 to 1. */
  jitter: number;
}

export type Ask = { kind: 'propose'; proposal: ProposalDraft };

export type Plan =
  | Extract<Next, { kind: 'analyse' | 'repair' | 'refresh' | 'deliver' | 'verify' }>
  | Ask
  | { kind: 'patch'; offer: RepairOffer }
  | { kind: 'fall_back'; target: string }
  | { kind: 'undo'; reason: string }
  | { kind: 'undo_failed'; reason: string };

export const TRANSIENT: readonly Category[] = ['rate_limit', 'timeout', 'network', 'server_error'];

const MAX_RENEWALS = 2;
const LONGEST_WAIT_MS = 7 * 86_400_000;

/** What to do about the item's current error. */
export function plan(situation: Situation): Plan {
  const { item, verdict, settings, target } = situation;
  const { progress } = item;
  if (progress.saga?.problem) return giveUp(situation, progress.saga.problem);
  if (!target) {
    const reason = progress.saga
      ? "Its step's target is not in the config. A retry uses the one that the saga has for that step now."
      : 'It has no usable target: name one that is in the config.';
    return isUndoing(item) ? giveUp(situation, reason) : ask(situation, { kind: 'escalate' }, reason);
  }
  if (progress.stuck) return giveUp(situation, progress.stuck);
  if (!verdict.settled && situation.canConsult) return { kind: 'analyse' };
  if (verdict.action === 'escalate')
    return giveUp(
      situation,
      `Trying again does not cure this kind of error: ${verdict.category.replaceAll('_', ' ')}.`,
    );
  if (progress.attempts >= settings.retry.maxAttempts) {
    const reason = `All ${settings.retry.maxAttempts} attempts have failed.`;
    return (verdict.action === 'retry' && fallBack(situation)) || giveUp(situation, reason);
  }
  switch (verdict.action) {
    case 'retry':
      if ((verdict.retryAfterMs ?? 0) >= LONGEST_WAIT_MS)
        return giveUp(situation, 'The target asks for a wait of a week or more.');
      return planCall(situation, backoffEnd(situation));
    case 'refresh':
      return planRenewal(situation, target);
    case 'patch':
      return isUndoing(item) ? giveUp(situation, 'The target refused the data.') : { kind: 'repair' };
  }
}

/** A call with the payload as it is, unless that needs a check or a person first. */
export function planCall(situation: Situation, notBefore: number): Plan {
  const risk = riskOf(situation, keyFor(situation.item));
  const check = risk && verifyFirst(situation);
  if (check) return check;
  const concern = [risk, restraint(situation)].filter(Boolean).join(' ') || undefined;
  if (!concern && acts(situation)) return { kind: 'deliver', notBefore };
  const earliest = situation.item.progress.failedAt + (situation.verdict.retryAfterMs ?? 0);
  return ask(situation, { kind: 'retry', notBefore: earliest }, concern);
}

/** What to do with a repair that the guard has let through. `doubts` are its reasons for asking first. */
export function planPatch(situation: Situation, offer: RepairOffer, doubts: readonly string[]): Plan {
  const risk = riskOf(situation, keyFor(situation.item, offer.payload));
  const check = risk && verifyFirst(situation);
  if (check) return check;
  const concern = [risk, ...doubts, restraint(situation)].filter(Boolean).join(' ');
  if (!concern && acts(situation)) return { kind: 'patch', offer };
  return ask(situation, { kind: 'patch', repair: offer }, concern || undefined);
}

/**
 * Another target knows nothing of this one's keys or calls. So a marked item stays where it is, and so does a saga
 * step that has an undo, which would go to the wrong target.
 */
export function fallBack({ item, target }: Pick<Situation, 'item' | 'target'>): Plan | undefined {
  const { mark, saga } = item.progress;
  const tied = mark ?? (saga && currentStep(saga)?.undo);
  return target?.fallback && !tied ? { kind: 'fall_back', target: target.fallback } : undefined;
}

function planRenewal(situation: Situation, target: TargetRules): Plan {
  const { attempts, token } = situation.item.progress;
  // The token that expired was the sender's. Reprise calls with its own.
  if (attempts === 0) return planCall(situation, situation.now);
  if (!target.oauth2) return giveUp(situation, 'The target refuses its credential, and has no oauth2 to renew it.');
  if ((token?.renewals ?? 0) >= MAX_RENEWALS) return giveUp(situation, 'The target refuses even a renewed token.');
  const call = planCall(situation, situation.now);
  return call.kind === 'deliver' ? { kind: 'refresh' } : call;
}

/** Out of options: undo what can be undone, or else hand over. A marked call is never assumed not to have happened. */
function giveUp(situation: Situation, reason: string): Plan {
  const { item, verdict } = situation;
  const { mark, saga } = item.progress;
  const check = verifyFirst(situation);
  if (check) return check;
  if (isUndoing(item)) return { kind: 'undo_failed', reason };
  if (!canTurnBack(saga)) return ask(situation, { kind: 'escalate' }, reason);
  if (mark) return ask(situation, { kind: 'retry' }, `${reason} The step may have taken effect, so nothing is undone.`);
  if (situation.undoesUnasked && isOperatorsFault(currentError(item), verdict)) {
    const held = 'The fault may lie in a credential or the config, and not in this order, so nothing is undone.';
    return ask(situation, { kind: 'retry' }, `${reason} ${held} Mend it and approve, or retry with undo.`);
  }

  const gap = gapIn(saga);
  const unasked = situation.undoesUnasked && !gap;
  if (unasked && acts(situation)) return { kind: 'undo', reason };
  const proposal = [reason, undoPlan(turnBack(saga)), gap ?? []].flat().join(' ');
  return ask(situation, { kind: 'compensate' }, proposal, unasked);
}

function undoPlan(saga: SagaProgress): string[] {
  return listSteps(saga, { 'To undo': 'done', 'With no undo, and so left as done': 'no_undo' });
}

/** With no concern, it is only the mode that makes Reprise ask. Whatever reaches a person is diagnosed first. */
function ask(
  situation: Situation,
  proposal: Offer,
  concern: string | undefined,
  wouldAct: boolean = concern === undefined,
): Plan {
  const { item, settings, canConsult } = situation;
  const { mode } = settings;
  if (canConsult) return { kind: 'analyse' };
  const calls = proposal.kind === 'retry' || proposal.kind === 'patch';
  const isRisky = calls && riskOf(situation, keyFor(item, proposal.repair?.payload));
  const offer: Offer = isRisky ? { ...proposal, risk: 'repeat' } : proposal;
  const shadow = mode === 'shadow' ? (wouldAct ? 'would_act' : 'would_ask') : undefined;
  const gravest = concern ?? `In ${mode} mode nothing is done unasked.`;
  // Any decision lifts the doubt about the payload, so every question tells of it.
  const doubt = item.progress.seen || !isCall(item) ? undefined : item.details.payloadDoubt;
  const reason = doubt && !gravest.includes(doubt) ? `${gravest} ${doubt}` : gravest;
  return { kind: 'propose', proposal: { ...offer, reason, shadow } };
}

function verifyFirst(situation: Situation): Plan | undefined {
  const { item, target, settings } = situation;
  const { mark } = item.progress;
  if (!mark || !target?.verify || !canVerify(mark, target.route) || settings.mode === 'shadow') return undefined;
  return { kind: 'verify', notBefore: item.progress.failedAt + target.verify.delay, tries: 0 };
}

function restraint({ item, verdict, settings, concern }: Situation): string | undefined {
  if (concern) return concern;
  const doubt = item.progress.seen ? undefined : (item.details.payloadDoubt ?? gapIn(item.progress.saga));
  if (doubt) return doubt;
  const switchedOff = !isUndoing(item) && settings.disabled[verdict.category]?.includes(verdict.action);
  return switchedOff ? `The config switches off ${verdict.action} for ${verdict.category} errors.` : undefined;
}

function riskOf({ item, target, now }: Situation, key: string): string | undefined {
  return target && repeatRisk(item.progress.mark, target, key, now);
}

function backoffEnd({ item: { progress }, settings, verdict, jitter }: Situation): number {
  return progress.failedAt + backoffMs(settings.retry, progress.attempts, verdict.retryAfterMs, jitter);
}

/** An undo, once begun, was approved as a whole. */
function acts({ item, settings }: Situation): boolean {
  return settings.mode === 'auto' || isUndoing(item);
}

export function isUndoing(item: Item): boolean {
  return item.progress.saga?.direction === 'undo';
}
