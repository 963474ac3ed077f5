import type { DoubtfulCall } from '../../../domain/recovery/doubt.js';
import type { OutsideWork } from '../../../recovery/calls/attempt.js';
import type { ItemTransaction } from '../../../recovery/item-transaction.js';
import { RemedyRefused, RuntimeUnavailable } from '../rules/remedies/errors.js';

/** What came of asking a runtime or a target. A `reason` may enter Temporal, and a `problem` may not. */
export type Result<T> =
  | { kind: 'done'; value: T }
  | { kind: 'refused'; reason: string; problem?: string }
  | {
      kind: 'unavailable';
      problem: string;
      mayHaveActed: boolean;
      retryAfterMs?: number | null;
      call?: Omit<DoubtfulCall, 'at'>;
    }
  /** An earlier call may have taken effect, and another could repeat it. */
  | { kind: 'unsure'; reason: string };

export type Recorder<T> = (txn: ItemTransaction, result: Result<T>) => Promise<void>;

export function askRuntime<T>(ask: () => Promise<T>, record: Recorder<T>): OutsideWork {
  return {
    async run() {
      const result = await ask().then((value): Result<T> => ({ kind: 'done', value }), failureOf);
      return (txn) => record(txn, result);
    },
  };
}

function failureOf(error: unknown): Result<never> {
  if (error instanceof RuntimeUnavailable) return { kind: 'unavailable', problem: error.message, mayHaveActed: true };
  if (!(error instanceof RemedyRefused)) throw error;
  // An API's own words may quote anything, a pod's environment included.
  return error.status === undefined
    ? { kind: 'refused', reason: error.message }
    : { kind: 'refused', reason: `The runtime answered ${error.status}.`, problem: error.message };
}
