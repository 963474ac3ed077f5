import { CANARY_SOURCE, type Category, isFinal, type Severity, type Status } from '../words.js';
import { binOf, fineBinOf, MODEL_BOUNDS, RECOVERY_BOUNDS } from './histogram.js';

/** A countable change, as the ledger's triggers write it. */
export type CountedChange =
  | { kind: 'received'; source: string; items: number }
  | Move
  | { kind: 'call'; target: string; undo: boolean; repaired: boolean; outcome: string; status?: number }
  | ({ kind: 'model'; model: string; failed: boolean } & Record<ModelAmount, number>)
  | { kind: 'renewal' };

type ModelAmount = 'seconds' | 'inputTokens' | 'outputTokens' | 'costUsd';

/** A recovery has ended, or its item has needed a person for the first time. */
export interface Move {
  kind: 'moved';
  source: string;
  status: Status;
  category?: Category;
  severity?: Severity;
  incidentId?: string;
  /** Since the item was received. */
  seconds: number;
  /** Until this move it had neither ended nor needed a person. */
  unaided: boolean;
  /** It has needed a person, or been escalated to one. */
  person: boolean;
  unconfirmed: boolean;
  /** Someone else's retry got it through. */
  elsewhere?: boolean;
  /** Claude's, in the diagnosis of the item's incident. */
  confidence?: number;
}

/**
 * What came of leaving an item to Reprise. Each item has one outcome, fixed when it ends or first needs a person,
 * so a thousand items that wait for approval lower the self-healing rate at once.
 */
export const OUTCOMES = ['healed', 'unconfirmed', 'escalated', 'unhealed'] as const;
export type Outcome = (typeof OUTCOMES)[number];

export const CALL_KINDS = ['retry', 'repair', 'undo'] as const;
export type CallKind = (typeof CALL_KINDS)[number];

/** The lower ends of the bands of confidence. */
export const CONFIDENCE_BANDS = [0, 0.5, 0.7, 0.8, 0.9];

export type CounterName =
  | 'received'
  | 'outcome'
  | 'category'
  | 'severity'
  | 'ended'
  | 'recovery_bin'
  | 'recovery_fine_bin'
  | 'recovery_seconds'
  | CallKind
  | 'throttled'
  | 'renewals'
  | 'model_calls'
  | 'model_bin'
  | 'model_fine_bin'
  | 'model_seconds'
  | 'model_tokens'
  | 'model_cost'
  | 'confidence'
  | 'trend';

export interface Counter {
  name: CounterName;
  subject: string;
  label: string;
  value: number;
}

function add(name: CounterName, subject = '', label = '', value = 1): Counter {
  return { name, subject, label, value };
}

const IN_TREND: CounterName[] = ['received', 'outcome', 'ended', 'recovery_bin', 'recovery_seconds', 'model_cost'];

/**
 * What a change adds to the counters. None of them ever goes down. A trend is read step by step, so it has copies of its
 * own, named in their subject, which are few however many sources there are.
 */
export function countersOf(change: CountedChange): Counter[] {
  // The canary always heals, and would flatter the rate.
  if ('source' in change && change.source === CANARY_SOURCE) return [];
  const counters = detailedCounters(change);
  const copies = counters
    .filter(({ name }) => IN_TREND.includes(name))
    .map(({ name, label, value }) => add('trend', name, name === 'recovery_bin' ? '' : label, value));
  return [...counters, ...copies];
}

function detailedCounters(change: CountedChange): Counter[] {
  switch (change.kind) {
    case 'received':
      return [add('received', change.source, '', change.items)];
    case 'moved':
      return [
        ...(change.unaided ? outcomeCounters(change) : []),
        ...(isFinal(change.status) ? endingCounters(change) : []),
      ];
    case 'call': {
      const call = add(change.undo ? 'undo' : change.repaired ? 'repair' : 'retry', change.target, change.outcome);
      return change.status === 429 ? [call, add('throttled', change.target)] : [call];
    }
    case 'model':
      return [
        add('model_calls', change.model, change.failed ? 'failed' : 'answered'),
        add('model_bin', change.model, binOf(MODEL_BOUNDS, change.seconds)),
        add('model_fine_bin', change.model, fineBinOf(MODEL_BOUNDS, change.seconds)),
        add('model_seconds', change.model, '', change.seconds),
        add('model_tokens', change.model, 'input', change.inputTokens),
        add('model_tokens', change.model, 'output', change.outputTokens),
        add('model_cost', change.model, '', change.costUsd),
      ];
    case 'renewal':
      return [add('renewals')];
  }
}

function outcomeOf({ person, status, unconfirmed, elsewhere }: Move): Outcome {
  if (person) return 'escalated';
  if (status !== 'recovered' || elsewhere) return 'unhealed';
  return unconfirmed ? 'unconfirmed' : 'healed';
}

function outcomeCounters(move: Move): Counter[] {
  const outcome = outcomeOf(move);
  return [
    add('outcome', move.source, outcome),
    add('category', move.category ?? 'unknown', outcome),
    add('severity', move.severity ?? 'low'),
  ];
}

function endingCounters({ status, source, seconds, person, unconfirmed, elsewhere, confidence }: Move): Counter[] {
  const counters = [add('ended', source, status)];
  const confirmed = status === 'recovered' && !unconfirmed;
  if (confirmed) {
    const by = person || elsewhere ? 'person' : 'reprise';
    counters.push(
      add('recovery_bin', by, binOf(RECOVERY_BOUNDS, seconds)),
      add('recovery_fine_bin', by, fineBinOf(RECOVERY_BOUNDS, seconds)),
      add('recovery_seconds', by, '', Math.max(0, seconds)),
    );
  }
  if (confidence !== undefined) {
    const band = CONFIDENCE_BANDS.findLast((from) => confidence >= from) ?? 0;
    counters.push(add('confidence', String(band), confirmed ? 'recovered' : 'not_recovered'));
  }
  return counters;
}
