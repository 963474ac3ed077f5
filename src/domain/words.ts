/** The contract's vocabulary. Code, API, CLI and docs all use these words and no others. */

export const OPEN_STATUSES = ['queued', 'recovering', 'awaiting_approval'] as const;
export const FINAL_STATUSES = ['recovered', 'compensated', 'dead_lettered', 'dismissed'] as const;
export const STATUSES = [...OPEN_STATUSES, ...FINAL_STATUSES] as const;
export type Status = (typeof STATUSES)[number];
export type FinalStatus = (typeof FINAL_STATUSES)[number];

export const CATEGORIES = [
  'rate_limit',
  'quota_exhausted',
  'timeout',
  'network',
  'server_error',
  'auth_expired',
  'auth_denied',
  'validation',
  'not_found',
  'conflict',
  'resource',
  'configuration',
  'code_error',
  'unknown',
] as const;
export type Category = (typeof CATEGORIES)[number];

export const ACTIONS = ['retry', 'refresh', 'patch', 'escalate'] as const;
export type Action = (typeof ACTIONS)[number];

export const DECISIONS = ['approve', 'reject', 'retry', 'dismiss'] as const;
export type Decision = (typeof DECISIONS)[number];

export const PROPOSAL_KINDS = ['retry', 'patch', 'compensate', 'fix_workflow', 'remediate', 'escalate'] as const;
export type ProposalKind = (typeof PROPOSAL_KINDS)[number];

/** In rising order. */
export const SEVERITIES = ['low', 'medium', 'high', 'critical'] as const;
export type Severity = (typeof SEVERITIES)[number];

export const MODES = ['auto', 'approve', 'shadow'] as const;
export type Mode = (typeof MODES)[number];

export function isFinal(status: Status): status is FinalStatus {
  return FINAL_STATUSES.some((final) => final === status);
}

export function graver(a: Severity, b: Severity = a): Severity {
  return SEVERITIES.indexOf(a) >= SEVERITIES.indexOf(b) ? a : b;
}

/** The mode that lets Reprise do the least. `MODES` is in that order. */
export function strictest(mode: Mode, ...others: (Mode | undefined)[]): Mode {
  return MODES.findLast((each) => each === mode || others.includes(each)) ?? mode;
}

/** The source of the items that Reprise posts to test itself. They count in no statistic. */
export const CANARY_SOURCE = 'reprise-canary';
