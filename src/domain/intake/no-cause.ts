import type { CallOutcome } from '../classify/verdict.js';
import type { FailureError } from '../failure.js';
import type { JsonObject } from '../json/value.js';

/** Reprise's own codes for a failure whose cause nobody has stated, by what the submitter knows of its outcome. */
export const NO_CAUSE: Record<CallOutcome, string> = {
  unknown: 'NO_STATED_CAUSE',
  not_performed: 'NO_STATED_CAUSE_NOT_PERFORMED',
};

/** What the submitter says of items that state no cause. */
export interface Statement {
  error?: string;
  outcome?: CallOutcome;
}

export function causeFrom({ error, outcome = 'unknown' }: Statement, remark?: string): FailureError {
  if (error?.trim()) return { message: error };
  const said = outcome === 'unknown' ? '' : '. The submitter says that the work was not done';
  return { message: `No cause was stated${remark ? ` (${remark})` : ''}${said}`, code: NO_CAUSE[outcome] };
}

/** A body's own `outcome` comes before the request's. */
export function statementIn(body: JsonObject, request: Statement): Statement {
  const { outcome } = body;
  return outcome === 'unknown' || outcome === 'not_performed' ? { ...request, outcome } : request;
}
