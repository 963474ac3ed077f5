import { errorText } from '../../../domain/failure.js';
import { stringifyJson } from '../../../domain/json/text.js';
import { decisionWording, stepWording } from '../../../domain/wording.js';
import { isFinal } from '../../../domain/words.js';
import { FEATURES } from '../../../features/index.js';
import type { AttemptView, FailureView } from '../../../recovery/views/failure.js';
import {
  diffLines,
  printAnalysis,
  printBody,
  printFacts,
  printNotes,
  printProposal,
  printSection,
} from './sections.js';

export function printFailure(item: FailureView): void {
  const mayBeSent = !isFinal(item.status) || item.status === 'dead_lettered';
  const nextPayload = mayBeSent && stringifyJson(item.nextPayload);
  const { pendingBatch, saga } = item;
  printFacts({
    Failure: item.id,
    Status: `${item.status}: ${item.details}`,
    Decided: pendingBatch && `${pendingBatch.decision}, by ${pendingBatch.by}, on its way in ${pendingBatch.id}`,
    Waiting: item.waitingFor,
    Version: String(item.version),
    Warning: item.marked && 'A call may have taken effect. Sending it again could repeat that.',
    Source: item.source,
    Tenant: item.tenant,
    'Posted by': item.postedBy,
    Target: item.fallback ? `${item.fallback}, in place of ${item.target}` : item.target,
    'Next call': saga && mayBeSent && item.nextTarget !== item.target && item.nextTarget,
    Category: item.category && `${item.category}, severity ${item.severity}`,
    Incident: item.incidentId,
    Payload: stringifyJson(item.payload),
    'Payload doubt': mayBeSent && item.payloadDoubt,
    'Next payload': nextPayload !== stringifyJson(item.payload) && nextPayload,
    ...Object.assign({}, ...FEATURES.map(({ facts }) => facts?.(item))),
    Temporal: item.temporalUrl,
  });
  for (const { printSections } of FEATURES) printSections?.(item);
  printSection('Changes to the payload', diffLines(item.diff));
  printBody("The error's body", (item.lastError ?? item.error).body);
  printSection(
    `Saga ${saga?.name}`,
    saga?.steps.map((step) => `${step.name}: ${stepWording(step).toLowerCase()}`) ?? [],
  );
  printSection('Timeline (UTC)', timeline(item));
  if (item.analysis && item.status !== 'recovered') printAnalysis(item.analysis, item.status);
  printNotes(item);
  if (item.proposal && !pendingBatch) printProposal(item.proposal, item.id, FEATURES);
}

/** Of things that share a moment, the cause comes first. */
function timeline({ receivedAt, error, attempts, decisions, events, callbacks }: FailureView): string[] {
  const entries = [
    { at: receivedAt, kind: 'received', text: errorText(error) },
    ...decisions.map(({ at, by, via, note, ...decided }) => ({
      at,
      kind: 'decided',
      text: `${decisionWording(decided)}, by ${by} via ${via}${note ? `: ${note}` : ''}`,
    })),
    ...attempts.map((attempt, index) => ({
      at: attempt.finishedAt ?? attempt.startedAt,
      kind: `attempt ${index + 1}`,
      text: attemptText(attempt),
    })),
    ...events,
    ...callbacks.map(({ createdAt, state, problem }) => ({
      at: createdAt,
      kind: 'callback',
      text: problem ? `${state}: ${problem}` : state,
    })),
  ];
  return entries
    .sort((a, b) => Date.parse(a.at) - Date.parse(b.at))
    .map(({ at, kind, text }) => `${at.slice(0, 19).replace('T', ' ')}  ${kind.padEnd(13)} ${text}`);
}

function attemptText({ kind, step, target, outcome, status, error }: AttemptView): string {
  const what = step ? `${kind === 'undo' ? 'undo' : 'step'} ${step} at ${target}` : target;
  if (error) return `${what}: ${errorText(error)}${outcome === 'unknown' ? ' (outcome unknown)' : ''}`;
  if (!outcome) return `${what}: under way`;
  return `${what}: ${status === undefined ? '' : `${status}, `}accepted`;
}
