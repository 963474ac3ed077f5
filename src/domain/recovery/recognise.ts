import type { Verdict } from '../classify/verdict.js';
import type { FailureError } from '../failure.js';
import { stringifyJson } from '../json/text.js';
import type { Category } from '../words.js';

const REVERSED = /cancel|void|refund|revers|delet|remov|archiv|expir|closed|revok/i;
/** What exists is not what the call would have made. */
const SOMETHING_ELSE = /differ|\banother\b|\bother\b|someone else|mismatch|not match|conflicting|owned by|belongs/i;

/**
 * Whether an error says that the call's own work is already done. "Already refunded" says so to an undo, but to a
 * charge it says the opposite.
 */
export function saysAlreadyDone(error: FailureError, verdict: Verdict, callTakesAway: boolean): boolean {
  const words = stringifyJson([error.message, error.code, error.body]);
  return verdict.alreadyExists && !SOMETHING_ELSE.test(words) && (callTakesAway || !REVERSED.test(words));
}

const BARE_404 = /^(?:\W|http|404|error|not found|page|route|url|request failed with status code)*$/i;

const ABOUT_ORDER =
  /\b(?:ship|deliver|countr|destination|address|stock|card|customer|order|product|embargo|sanction|fraud)/i;
const ABOUT_ACCESS =
  /\b(?:key|token|credential|permi|privilege|scope|role|auth|unauth|access|account|plan\b|ip\b|client|app)/i;

const OF_THE_SETUP: readonly Category[] = [
  'auth_denied',
  'auth_expired',
  'configuration',
  'quota_exhausted',
  'resource',
  'code_error',
];

/**
 * Whether every order would meet this error until the operator mends something. A host that is not found, or a 404 that
 * does not say what is missing, may be a mistyped URL. A 403 is the order's only where it speaks of that alone.
 */
export function isOperatorsFault(error: FailureError, { category, rule }: Verdict): boolean {
  if (rule === 'status.403' && ABOUT_ORDER.test(error.message)) return ABOUT_ACCESS.test(error.message);
  const isPage = typeof error.body === 'string' && /^\s*<(?:!doctype|html)/i.test(error.body);
  const isWrongUrl = rule === 'network.dns' || (category === 'not_found' && (isPage || BARE_404.test(error.message)));
  return isWrongUrl || OF_THE_SETUP.includes(category);
}
