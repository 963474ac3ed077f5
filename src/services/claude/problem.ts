import { waitHintMs } from '../../domain/classify/wait-hints.js';

export type Problem =
  | 'refused'
  | 'truncated'
  | 'nonsense'
  | 'throttled'
  | 'overloaded'
  | 'no_credit'
  | 'denied'
  | 'timeout'
  | 'unreachable'
  | 'bad_request';

/** Why a request gave no usable answer. */
export interface Setback {
  ok: false;
  problem: Problem;
  message: string;
  retryAfterMs: number | null;
}

const LEADS: Record<Problem, string> = {
  refused: 'Claude declined to answer',
  truncated: "Claude's answer was cut short",
  nonsense: "Claude's answer cannot be used",
  throttled: 'Claude is rate limited',
  overloaded: 'Claude is overloaded or down',
  no_credit: 'The Anthropic account is out of credit or at its spend limit',
  denied: 'The Anthropic API key was not accepted',
  timeout: 'Claude did not answer in time',
  unreachable: 'Claude cannot be reached',
  bad_request: 'Claude rejected the request',
};

/** The first row that fits decides. Running out of money comes as 400, 402 or 429, so its wording goes first. */
const REFUSALS: { problem: Problem; fits: (status: number, text: string) => boolean }[] = [
  { problem: 'no_credit', fits: (status) => status === 402 },
  {
    problem: 'no_credit',
    fits: (status, text) =>
      (status === 400 || status === 429) && /credit balance|spend[ _]limit|usage limits?\b|billing_error/i.test(text),
  },
  { problem: 'denied', fits: (status) => status === 401 || status === 403 },
  { problem: 'throttled', fits: (status) => status === 429 },
  { problem: 'timeout', fits: (status) => status === 408 || status === 504 },
  { problem: 'overloaded', fits: (status) => status === 409 || status >= 500 },
];

export function setback(problem: Problem, detail: string, retryAfterMs: number | null = null): Setback {
  return { ok: false, problem, message: `${LEADS[problem]}: ${detail}`, retryAfterMs };
}

/** What an error reply means. `text` is all that it says, with its type and code, and `message` the part for people. */
export function httpSetback(reply: {
  status: number;
  text: string;
  message?: string | null;
  headers: Record<string, string>;
}): Setback {
  const { status, text, message, headers } = reply;
  const problem = REFUSALS.find(({ fits }) => fits(status, text))?.problem ?? 'bad_request';
  const detail = [`HTTP ${status}`, message].filter(Boolean).join(', ');
  return setback(problem, detail, waitHintMs({ message: '', headers }, Date.now()));
}

/** fetch says only "fetch failed", and keeps the reason further down. */
export function rootCause(error: unknown): string {
  if (!(error instanceof Error)) return String(error);
  const inner = error instanceof AggregateError ? error.errors.at(-1) : error.cause;
  return inner ? rootCause(inner) : error.message;
}
