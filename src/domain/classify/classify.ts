import type { FailureError } from '../failure.js';
import type { Action } from '../words.js';
import { type Evidence, evidenceOf } from './evidence.js';
import { gistOf, leavesDoubt } from './gist/gist.js';
import { operatorRuleFor } from './operator-rules.js';
import { outcomeOf } from './outcome.js';
import { actionOf, matches, type Rule } from './rule.js';
import { RULES, UNRECOGNISED } from './rules/index.js';
import { isUnderstood } from './understood.js';
import { CATEGORY_DEFAULTS, type OperatorRule, type Verdict } from './verdict.js';
import { waitHintMs } from './wait-hints.js';

/** Names the kind of an error and the first thing to do about it. The first rule that matches decides. */
export function classify(error: FailureError, options: { now: number; rules?: readonly OperatorRule[] }): Verdict {
  const evidence = evidenceOf(error);
  const builtIn = RULES.find((rule) => matches(rule, evidence)) ?? UNRECOGNISED;
  const gist = gistOf(evidence, builtIn);
  const rule: Pick<Rule, 'id' | 'category' | 'action' | 'severity'> = gist ?? builtIn;
  const own = operatorRuleFor(error, evidence, options.rules ?? []);
  const { category, severity } = own ?? rule;
  const action = firstAction(rule, evidence);
  return {
    category,
    action: own ? actionOf(own) : action,
    severity: severity ?? CATEGORY_DEFAULTS[category].severity,
    rule: own ? `config:${own.name}` : rule.id,
    settled: own !== undefined || (!gist && isUnderstood(builtIn, evidence)),
    retryAfterMs: waitHintMs(error, options.now),
    outcome: gist && leavesDoubt(evidence) ? 'unknown' : outcomeOf(error, evidence, builtIn),
    // A service that asks for a repeat has not said that the work is done.
    alreadyExists: category === 'conflict' && builtIn.alreadyExists === true && action !== 'retry',
  };
}

/** A service that says outright whether a repeat can succeed knows better than a rule. */
function firstAction(rule: Pick<Rule, 'category' | 'action'>, { headers }: Evidence): Action {
  const action = actionOf(rule);
  const isTransient = headers['transient-error']?.toLowerCase() === 'true' ? 'true' : undefined;
  const shouldRetry = headers['stripe-should-retry'] ?? headers['x-should-retry'] ?? isTransient;
  if (shouldRetry === 'true' && action === 'escalate' && rule.category !== 'quota_exhausted') return 'retry';
  return shouldRetry === 'false' && action === 'retry' ? 'escalate' : action;
}
