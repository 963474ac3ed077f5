import type { FailureError } from '../failure.js';
import { AFTER_A_SUCCESS } from '../reply/known-errors.js';
import { isBareComplaint } from '../reply/read.js';
import { saysDone, showsWorkDone } from '../reply/work.js';
import type { Category } from '../words.js';
import { type Evidence, failingStatus, NO_STATUS } from './evidence.js';
import { hasPartialResult, reportsFailure } from './hidden-failure.js';
import type { Rule } from './rule.js';
import { KEY_IN_FLIGHT } from './rules/conflicts.js';
import { BROKEN_CONNECTION, DURING_HANDSHAKE, NEVER_CONNECTED, TIMED_OUT } from './rules/transport.js';
import type { CallOutcome } from './verdict.js';

const REDIRECTS_THAT_ASK_AGAIN = [301, 307, 308];
/** Proxies give these when one end hung up while the service was at work. */
const HUNG_UP = [444, 460, 499];

/** Only a service that is turning a call away says these things. */
const TURNED_AWAY: readonly Category[] = ['rate_limit', 'quota_exhausted', 'auth_expired', 'auth_denied'];
const REFUSALS: readonly Category[] = [...TURNED_AWAY, 'validation', 'not_found', 'conflict'];

/** The service says itself that some of the work was done, or may have been. */
const MAY_HAVE_ACTED: readonly RegExp[] = [
  ...KEY_IN_FLIGHT,
  /\bpartial(?:ly)? (?:succe|fail|appl|complet|writ|process|commit|creat|sent)/,
  /\b(?:may|might|could)(?: or (?:may|might) not)? (?:still |already |possibly )?have (?:already |still )?(?:succeeded|completed|gone through|taken (?:effect|place)|been (?:applied|processed|created|committed|sent|charged|made|paid|captured|debited|taken|accepted|executed|placed|booked|saved|recorded|submitted|delivered|transferred|completed|successful))/,
  /\b(?:may|might) still (?:succeed|complete|go through|be (?:processed|charged|applied|completed|executed))|\b(?:possibly|probably) (?:charged|processed|succeeded)/,
  /\b(?:unknown|unclear|uncertain|not (?:known|sure|know)|(?:cannot|could not|unable to) (?:tell|confirm|determine)) (?:whether|if)\b|\bcheck\b.{0,40}\bstatus before (?:re|try)/,
  /unknown transaction commit|(?:outcome|result|(?:transaction|payment) (?:state|status)) (?:is )?(?:unknown|ambiguous|indeterminate)/,
];

/** A rate limit stops a call before there is a payment to name. */
const A_PAYMENTS_ID = /^(?:transaction|txn|payment|charge|transfer|payout|refund)id$/;

/** A client that cannot read an answer words it as a service words a bad request, but the call has been made. */
const UNREADABLE_ANSWER: readonly RegExp[] = [
  /(?:invalid|unexpected|malformed|empty|(?:pars|read|decod|validat)(?:e|ing)?|\bin|\bfrom) (?:\w+ ){0,2}(?:response|reply|output)\b/,
  /\b(?:response|reply|output) (?:\w+ )?(?:validation|schema|is|was|does|did|has|exceed|too)|deseriali[sz]|unmarshal|max content length/,
];

/**
 * Whether the call can have taken effect. A wrong `not_performed` charges someone twice, so transport facts come
 * first and doubt gives `unknown`. The built-in `rule` is heard only where there are none; an operator's never is.
 */
export function outcomeOf(error: FailureError, evidence: Evidence, rule: Rule): CallOutcome {
  return wasNotPerformed(error, evidence, rule) ? 'not_performed' : 'unknown';
}

function wasNotPerformed(error: FailureError, evidence: Evidence, rule: Rule): boolean {
  const says = (patterns: readonly RegExp[]): boolean => patterns.some((pattern) => pattern.test(evidence.words));
  const reported = failingStatus(error);
  if (AFTER_A_SUCCESS.includes(error.code ?? '') || rule.mayHaveActed || says(MAY_HAVE_ACTED)) return false;
  if (showsWorkDone(error.body) || saysDone(error.message)) return false;

  const brokeOff = (says(BROKEN_CONNECTION) || says(TIMED_OUT)) && !says([DURING_HANDSHAKE]);
  if (reported !== undefined) {
    // A proxy may answer 503, and a relay 4xx, when the service behind it went silent.
    const speaksForAnother = reported === 503 || (reported !== 408 && !REFUSALS.includes(rule.category));
    return isRefusal(reported) && !(speaksForAnother && brokeOff);
  }

  if (evidence.mailReply) return !says(BROKEN_CONNECTION);
  if (hasPartialResult(error.body) || !evidence.statedStatuses.every(isRefusal)) return false;
  if (brokeOff && evidence.status !== 408 && !isLockTimeout(rule, says)) return false;
  if (error.status !== undefined && error.status >= 200 && error.status < 300)
    return error.status === 200 && isRefusalInReply(error, evidence, rule);
  if (evidence.status !== NO_STATUS || says(NEVER_CONNECTED)) return true;
  if (rule.guess || !REFUSALS.includes(rule.category)) return false;
  return TURNED_AWAY.includes(rule.category) || !says(UNREADABLE_ANSWER);
}

function isRefusal(status: number): boolean {
  if (HUNG_UP.includes(status)) return false;
  return (status >= 400 && status < 500) || status === 503 || REDIRECTS_THAT_ASK_AGAIN.includes(status);
}

/** A statement that gave up waiting for a lock was rolled back. */
function isLockTimeout(rule: Rule, says: (patterns: readonly RegExp[]) => boolean): boolean {
  return rule.category === 'conflict' && says([/lock (?:wait |request )?time ?out/]) && !says(BROKEN_CONNECTION);
}

/** A 200 means done, unless the reply itself says that it refused and the rules understand why. */
function isRefusalInReply({ body }: FailureError, evidence: Evidence, { category }: Rule): boolean {
  if (body === undefined) return TURNED_AWAY.includes(category);
  const namesPayment = evidence.fragments.some(({ key, text }) => A_PAYMENTS_ID.test(key) && text !== '0');
  if (namesPayment && category === 'rate_limit') return false;
  const isUnderstood = evidence.status !== NO_STATUS || REFUSALS.includes(category) || category === 'configuration';
  return (isUnderstood && reportsFailure(body)) || (TURNED_AWAY.includes(category) && isBareComplaint(body));
}
