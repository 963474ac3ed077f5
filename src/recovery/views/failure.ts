import type { Verdict } from '../../domain/classify/verdict.js';
import type { FailureError } from '../../domain/failure.js';
import { type Heading, headingOf } from '../../domain/heading.js';
import type { Json } from '../../domain/json/value.js';
import { maskError, maskText } from '../../domain/mask/mask.js';
import { type TextMasker, textMasker } from '../../domain/mask/text.js';
import { currentPayload, currentTarget, type Item, isMarked, proposalOf } from '../../domain/recovery/item.js';
import type { Proposal, ProposalExtras } from '../../domain/recovery/proposal.js';
import { currentStep, type SagaProgress, type SagaStep, stepsIn } from '../../domain/recovery/saga.js';
import type { Difference } from '../../domain/repair/diff.js';
import type { RepairStep } from '../../domain/repair/steps.js';
import { shownTenant } from '../../domain/tenant.js';
import type { Decision } from '../../domain/words.js';
import { type Attempt, attemptsOf } from '../../store/attempts.js';
import { findBatches } from '../../store/batches.js';
import { type Callback, callbacksOf } from '../../store/callbacks.js';
import { type DecisionRecord, decisionsOf } from '../../store/decisions.js';
import { eventsOf, type ItemEvent } from '../../store/events.js';
import { findIncident } from '../../store/incidents.js';
import { findItem } from '../../store/items.js';
import { analysisByRules } from '../analysis/by-rules.js';
import { type Deps, notFound } from '../deps.js';
import { firstOf } from '../extension.js';
import { ItemTransaction } from '../item-transaction.js';
import { laneOf } from '../lanes.js';
import { secretsOfItem } from '../mask-report.js';
import { giveWay } from '../share.js';
import { type NotesView, viewNotes } from './notes.js';
import { obstacleIn } from './obstacles.js';
import { type AnalysisView, analysisView, iso, masked, maskedDiff, RULES_ALONE, withMasks } from './shown.js';

/** A feature adds its own members by declaration merging. */
export interface FailureView extends CoreView {}

export interface CoreView extends Heading, NotesView {
  /** What it is doing or waiting for, or why it ended. */
  details: string;
  /** Changes whenever the item does. */
  version: number;
  generation: number;
  receivedAt: string;
  payload: Json;
  /** Null unless it has been repaired or edited. */
  patchedPayload: Json;
  /** What the next call would send. For an undo, that is what its step was done with. */
  nextPayload: Json;
  /** Why a person must see the payload before it is sent. */
  payloadDoubt: string | null;
  diff: Difference[];
  error: FailureError;
  lastError: FailureError | null;
  verdict: Verdict | null;
  /** A call may have taken effect. */
  marked: boolean;
  escalated: boolean;
  fallback: string | null;
  /** Where the next call would go. In a saga, that is the target of the current step or of its undo. */
  nextTarget: string | null;
  /** The decision on many items that has yet to reach this one. */
  pendingBatch: { id: string; decision: Decision; by: string } | null;
  /** Why it cannot move at this moment, where that has nothing to do with the item. */
  waitingFor: string | null;
  attempts: AttemptView[];
  proposal: ProposalView | null;
  analysis: AnalysisView | null;
  saga: SagaView | null;
  decisions: (Omit<DecisionRecord, 'at'> & { at: string })[];
  events: (Omit<ItemEvent, 'at'> & { at: string })[];
  callbacks: (Omit<Callback, 'createdAt'> & { createdAt: string })[];
  idempotencyKey: string | null;
  correlationId: string | null;
  postedBy: string | null;
  tenant: string | null;
  temporalUrl: string | null;
}

export type AttemptView = Omit<Attempt, 'startedAt' | 'finishedAt' | 'payload'> & {
  startedAt: string;
  finishedAt: string | null;
  /** Where it was not the original. */
  payload?: Json;
};

export interface ProposalView extends Pick<Proposal, 'id' | 'kind' | 'reason' | 'shadow'>, ProposalExtras {
  expiresAt: string;
  steps?: RepairStep[];
  diff?: Difference[];
}

export interface SagaView extends Pick<SagaProgress, 'name' | 'direction' | 'problem'> {
  steps: (Pick<SagaStep, 'name' | 'state' | 'target' | 'undo'> & { result: Json; trouble?: StepTrouble })[];
  notUndone: string[];
}

/** What has gone wrong with the call for a saga's current step, which its `state` does not tell. */
export type StepTrouble = 'failed' | 'in_doubt' | 'undo_failed' | 'undo_in_doubt';

const MOST_SHOWN = 500;

export async function viewFailure(deps: Deps, askedFor: string): Promise<FailureView> {
  const { db } = deps;
  const item = (await findItem(db, askedFor)) ?? (await findSuccessor(deps, askedFor));
  if (!item) throw notFound('failure', askedFor);
  const { id } = item;
  const [attempts, decisions, events, callbacks, incident, notes, [batch]] = await Promise.all([
    attemptsOf(db, id, MOST_SHOWN),
    decisionsOf(db, id),
    eventsOf(db, id, MOST_SHOWN),
    callbacksOf(db, id),
    findIncident(db, item.incidentId ?? ''),
    viewNotes(deps, { kind: 'failure', id }),
    findBatches(db, { pendingFor: id }),
  ]);
  const isMoving = batch !== undefined || item.status === 'queued' || item.status === 'recovering';
  const { progress, details, verdict } = item;
  await giveWay();
  const mask = textMasker(details.idempotencyKey === undefined ? [] : secretsOfItem(deps.config, item));
  await giveWay();
  const patched = item.patchedPayload ?? (currentPayload(item) === item.payload ? undefined : currentPayload(item));
  const payloads = [
    item.payload,
    patched,
    proposalOf(item)?.repair?.payload,
    ...attempts.map(({ payload }) => payload),
  ];
  const shown = await withMasks(deps, [...payloads, ...(progress.saga?.steps ?? []).map(({ result }) => result)]);
  const analysis = incident?.analysis ?? (verdict && analysisByRules(deps, verdict, RULES_ALONE, progress.failedAt));
  const view: CoreView = {
    ...headingOf({ ...item, category: verdict?.category }),
    details: detailsOf(deps, item),
    version: item.turn,
    generation: item.generation,
    receivedAt: iso(item.receivedAt),
    payload: masked(shown, item.payload),
    patchedPayload: masked(shown, patched),
    nextPayload: masked(shown, currentPayload(item)),
    payloadDoubt: maskedText(deps, details.payloadDoubt) ?? null,
    diff: patched === undefined ? [] : maskedDiff(shown, item.payload, patched),
    // It may quote a secret that has been stored only since.
    error: maskError(item.error),
    lastError: item.lastError ?? null,
    verdict: verdict ?? null,
    marked: isMarked(progress),
    escalated: progress.next.kind === 'done' && progress.next.escalated,
    fallback: progress.fallback ?? null,
    nextTarget: currentTarget(item) ?? null,
    pendingBatch: batch ? { id: batch.id, decision: batch.request.decision, by: batch.request.by } : null,
    waitingFor: isMoving ? await obstacleIn(deps, [laneOf(deps.config, item)]) : null,
    attempts: attempts.map((attempt) => attemptView(shown, attempt, mask)),
    proposal: proposalView(shown, item),
    analysis: analysis ? analysisView(analysis) : null,
    saga: progress.saga ? sagaView(shown, item, progress.saga, attempts) : null,
    decisions: decisions.map(({ at, note, ...rest }) => ({ ...rest, at: iso(at), note: maskedText(deps, note) })),
    events: events.map((event) => ({ ...event, at: iso(event.at) })),
    callbacks: callbacks.map((callback) => ({ ...callback, createdAt: iso(callback.createdAt) })),
    idempotencyKey: details.idempotencyKey === undefined ? null : mask(details.idempotencyKey),
    correlationId: maskedText(deps, details.correlationId) ?? null,
    tenant: details.tenant === undefined ? null : shownTenant(details.tenant),
    postedBy: details.postedBy ?? null,
    temporalUrl: deps.workflowsUrl ? `${deps.workflowsUrl}/${id}` : null,
    ...notes,
  };
  for (const extension of deps.extensions) Object.assign(view, await extension.view?.(deps, item));
  return view as FailureView;
}

async function findSuccessor({ db, extensions }: Deps, id: string): Promise<Item | undefined> {
  for (const extension of extensions) {
    const successor = await extension.findSuccessor?.(db, id);
    if (successor) return findItem(db, successor);
  }
  return undefined;
}

function maskedText({ config }: Deps, text: string | undefined): string | undefined {
  return text && maskText(text, config.secrets);
}

function detailsOf(deps: Deps, item: Item): string {
  const { next, intent } = item.progress;
  if (next.kind === 'done') return next.reason;
  if (next.kind === 'ask') return reasonOf(item, next.proposal);
  if (item.status === 'queued') return 'waiting for a worker';
  return intent ? `calling ${intent.target}` : new ItemTransaction(deps, deps.db, item).step().details;
}

/** The hint quotes the reply, so it is not in the reason that Temporal is shown. */
function reasonOf({ progress: { successHint, mark } }: Item, { reason }: Proposal): string {
  return successHint && mark?.reply
    ? `${reason} If such a reply means done, add to the target: ${successHint}`
    : reason;
}

function attemptView(deps: Deps, { startedAt, finishedAt, payload, ...rest }: Attempt, mask: TextMasker): AttemptView {
  const sent = payload === undefined ? undefined : masked(deps, payload);
  const idempotencyKey = mask(rest.idempotencyKey);
  return { ...rest, idempotencyKey, startedAt: iso(startedAt), finishedAt: iso(finishedAt), payload: sent };
}

export function proposalView(deps: Deps, item: Item): ProposalView | null {
  const proposal = proposalOf(item);
  if (!proposal) return null;
  const { expiresAt, repair, risk: _risk, notBefore: _notBefore, lacksTarget: _lacksTarget, ...shown } = proposal;
  const diff = repair
    ? maskedDiff(deps, currentPayload(item), repair.payload)
    : firstOf(deps, ({ diffOf }) => diffOf?.(proposal));
  return { ...shown, reason: reasonOf(item, proposal), expiresAt: iso(expiresAt), steps: repair?.steps, diff };
}

function sagaView(deps: Deps, item: Item, saga: SagaProgress, attempts: Attempt[]): SagaView {
  const steps = saga.steps.map((step) => {
    const { name, state, target, undo, result } = step;
    const trouble = step === currentStep(saga) ? troubleOf(item, saga, name, attempts) : undefined;
    return { name, state, target, undo, result: masked(deps, result), trouble };
  });
  return { name: saga.name, direction: saga.direction, problem: saga.problem, steps, notUndone: notUndone(item) };
}

function troubleOf(item: Item, saga: SagaProgress, step: string, attempts: Attempt[]): StepTrouble | undefined {
  const isUndo = saga.direction === 'undo';
  if (isMarked(item.progress)) return isUndo ? 'undo_in_doubt' : 'in_doubt';
  const last = attempts.findLast((attempt) => attempt.step === step && (attempt.kind === 'undo') === isUndo);
  if (isUndo) return last?.error || item.status === 'dead_lettered' ? 'undo_failed' : undefined;
  return (last ? last.error : step === saga.failedStep) ? 'failed' : undefined;
}

/** The steps of its saga whose effects stand, though the saga is not complete. */
export function notUndone({ status, progress: { saga } }: Item): string[] {
  return !saga || status === 'recovered' ? [] : [...stepsIn(saga, 'done'), ...stepsIn(saga, 'no_undo')];
}
