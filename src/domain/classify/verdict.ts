import type { Action, Category, Severity } from '../words.js';

/** Recorded with each decision. Raise it when a change to the rules can change a verdict. */
export const RULES_VERSION = '7';

/** Whether the failed call is known to have had no effect. */
export type CallOutcome = 'not_performed' | 'unknown';

/** What the rules make of one error. It holds none of the user's text, so it may enter Temporal's history. */
export interface Verdict {
  category: Category;
  action: Action;
  severity: Severity;
  /** Stable id of the rule that decided. */
  rule: string;
  /** False where the rules have not understood the error's own words or code, so a model should be asked. */
  settled: boolean;
  retryAfterMs: number | null;
  outcome: CallOutcome;
  /** The error says that this very thing has been created or done already. */
  alreadyExists: boolean;
}

/** A rule from reprise.yaml. Every condition that it names must hold, each by any one of its values. */
export interface OperatorRule {
  name: string;
  status?: number[];
  code?: string[];
  /** Case-insensitive phrases. They are not patterns, so matching stays linear. */
  contains?: string[];
  category: Category;
  action?: Action;
  severity?: Severity;
}

/** The first action and the severity of each category, where the deciding rule names none. */
export const CATEGORY_DEFAULTS: Record<Category, { action: Action; severity: Severity }> = {
  rate_limit: { action: 'retry', severity: 'low' },
  quota_exhausted: { action: 'escalate', severity: 'high' },
  timeout: { action: 'retry', severity: 'low' },
  network: { action: 'retry', severity: 'low' },
  server_error: { action: 'retry', severity: 'medium' },
  auth_expired: { action: 'refresh', severity: 'medium' },
  auth_denied: { action: 'escalate', severity: 'high' },
  validation: { action: 'patch', severity: 'medium' },
  not_found: { action: 'escalate', severity: 'medium' },
  conflict: { action: 'escalate', severity: 'medium' },
  resource: { action: 'escalate', severity: 'critical' },
  configuration: { action: 'escalate', severity: 'high' },
  code_error: { action: 'escalate', severity: 'high' },
  unknown: { action: 'escalate', severity: 'medium' },
};
