import type { FailureError } from '../failure.js';
import { NO_CAUSE } from '../intake/no-cause.js';
import { AFTER_A_SUCCESS } from '../reply/known-errors.js';
import { isBareComplaint } from '../reply/read.js';
import { saysDone, showsWorkDone } from '../reply/work.js';
import type { Category } from '../words.js';
import { type Evidence, failingStatus, NO_STATUS } from './evidence.js';
import { hasPartialResult, reportsFailure } from './hidden-failure.js';
import type { Rule } from './rule.js';
import { MAY_HAVE_ACTED, STATEMENT_NOT_RUN, UNREADABLE_ANSWER } from './rules/outcomes.js';
import { BROKEN_CONNECTION, DURING_HANDSHAKE, NEVER_CONNECTED, TIMED_OUT } from './rules/transport.js';
import type { CallOutcome } from './verdict.js';
import { hasWording, type Wording } from './wording.js';

const REDIRECTS_THAT_ASK_AGAIN = [301, 307, 308];
/** Proxies give these when one end hung up while the service was at work. */
const HUNG_UP = [444, 460, 499];

/** Only a service that is turning a call away says these things. */
const TURNED_AWAY: readonly Category[] = ['rate_limit', 'quota_exhausted', 'auth_expired', 'auth_denied'];
const REFUSALS: readonly Category[] = [...TURNED_AWAY, 'validation', 'not_found', 'conflict'];

/** A rate limit stops a call before there is a payment to name. */
const A_PAYMENTS_ID = /^(?:transaction|txn|payment|charge|transfer|payout|refund)id$/;

/**
 * Whether the call can have taken effect. A wrong `not_performed` charges someone twice, so transport facts come
 * first and doubt gives `unknown`. The built-in `rule` is heard only where there are none; an operator's never is.
 */
export function outcomeOf(error: FailureError, evidence: Evidence, rule: Rule): CallOutcome {
  return wasNotPerformed(error, evidence, rule) ? 'not_performed' : 'unknown';
}

function wasNotPerformed(error: FailureError, evidence: Evidence, rule: Rule): boolean {
  const says = (wordings: readonly Wording[]): boolean => hasWording(evidence.words, wordings);
  const reported = failingStatus(error);
  if (error.code === NO_CAUSE.not_performed && error.status === undefined) return true;
  if (AFTER_A_SUCCESS.includes(error.code ?? '') || rule.mayHaveActed || says(MAY_HAVE_ACTED)) return false;
  if (showsWorkDone(error.body) || saysDone(error.message)) return false;

  const brokeOff = (says(BROKEN_CONNECTION) || says(TIMED_OUT)) && !says(DURING_HANDSHAKE);
  if (reported !== undefined) {
    // A proxy may answer 503, and a relay 4xx, when the service behind it went silent.
    const speaksForAnother = reported === 503 || (reported !== 408 && !REFUSALS.includes(rule.category));
    return isRefusal(reported) && !(speaksForAnother && brokeOff);
  }

  if (evidence.mailReply) return !says(BROKEN_CONNECTION);
  if (hasPartialResult(error.body) || !evidence.statedStatuses.every(isRefusal)) return false;
  if (brokeOff && evidence.status !== 408 && !isLockTimeout(rule, evidence)) return false;
  if (error.status !== undefined && error.status >= 200 && error.status < 300)
    return error.status === 200 && isRefusalInReply(error, evidence, rule);
  if (evidence.status !== NO_STATUS || says(NEVER_CONNECTED) || says(STATEMENT_NOT_RUN)) return true;
  if (rule.guess || !REFUSALS.includes(rule.category)) return false;
  return TURNED_AWAY.includes(rule.category) || !says(UNREADABLE_ANSWER);
}

function isRefusal(status: number): boolean {
  if (HUNG_UP.includes(status)) return false;
  return (status >= 400 && status < 500) || status === 503 || REDIRECTS_THAT_ASK_AGAIN.includes(status);
}

/** A statement that gave up waiting for a lock was rolled back. */
function isLockTimeout(rule: Rule, { words }: Evidence): boolean {
  return (
    rule.category === 'conflict' &&
    /lock (?:wait |request )?time ?out/.test(words) &&
    !hasWording(words, BROKEN_CONNECTION)
  );
}

/** A 200 means done, unless the reply itself says that it refused and the rules understand why. */
function isRefusalInReply({ body }: FailureError, evidence: Evidence, { category }: Rule): boolean {
  if (body === undefined) return TURNED_AWAY.includes(category);
  const namesPayment = evidence.fragments.some(({ key, text }) => A_PAYMENTS_ID.test(key) && text !== '0');
  if (namesPayment && category === 'rate_limit') return false;
  const isUnderstood = evidence.status !== NO_STATUS || REFUSALS.includes(category) || category === 'configuration';
  return (isUnderstood && reportsFailure(body)) || (TURNED_AWAY.includes(category) && isBareComplaint(body));
}
