import type { Json } from './json/value.js';

/** What went wrong with one call, whoever made it. Credentials in it are masked before it is stored. */
export interface FailureError {
  message: string;
  status?: number;
  code?: string;
  /** Response headers, with names in lower case. */
  headers?: Record<string, string>;
  body?: Json;
}

/** How far a saga had come when one of its steps failed. */
export interface SagaReport {
  name: string;
  /** Absent means the first step that is not completed. */
  failedStep?: string;
  completed: { step: string; result?: Json }[];
  /** The report's idempotency key names the whole saga, and each step's key is made from it. */
  stepKeys?: boolean;
}

/** What a shape of report knows beyond the contract. A feature adds its own member by declaration merging. */
// biome-ignore lint/suspicious/noEmptyInterface: features extend it
export interface ReportFacts {}

/** One failed item as intake read it, whichever shape it was posted in. */
export interface Report extends ReportFacts {
  source: string;
  target?: string;
  /** Whose credential, pace and breaker the item uses. */
  tenant?: string;
  /** JSON text, kept whole. Absent where the sender gave none. */
  payload?: string;
  /** Why the payload must not be delivered unseen, as when the sender has lost it or masked a part of it. */
  payloadDoubt?: string;
  error: FailureError;
  idempotencyKey?: string;
  /** Finds duplicates as `idempotencyKey` does, but the failed call did not carry it, so it protects no repeat. */
  dedupeKey?: string;
  saga?: SagaReport;
  callbackUrl?: string;
  /** Names the record that the item changes, for ordering and superseding. */
  entityKey?: string;
  /** Epoch milliseconds. */
  occurredAt?: number;
  expiresAt?: number;
  traceparent?: string;
  correlationId?: string;
}

/** The message, led by the status unless it says that itself. */
export function errorText({ status, message }: Pick<FailureError, 'status' | 'message'>): string {
  return status === undefined || message.includes(String(status)) ? message : `${status} ${message}`;
}
