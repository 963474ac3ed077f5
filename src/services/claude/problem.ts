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
  refused: 'The model declined to answer',
  truncated: "The model's answer was cut short",
  nonsense: "The model's answer cannot be used",
  throttled: 'The model is rate limited',
  overloaded: 'The model is overloaded or down',
  no_credit: 'The account is out of credit or at its spend limit',
  denied: 'The API key was not accepted',
  timeout: 'The model did not answer in time',
  unreachable: 'The model cannot be reached',
  bad_request: 'The model rejected the request',
};

/** The first row that fits decides. Running out of money comes as 400, 402 or 429, so its wording goes first. */
const REFUSALS: { problem: Problem; fits: (status: number, text: string) => boolean }[] = [
  { problem: 'no_credit', fits: (status) => status === 402 },
  {
    problem: 'no_credit',
    fits: (status, text) =>
      (status === 400 || status === 429) &&
      /credit balance|spend[ _]limit|usage limits?\b|billing_error|insufficient_quota/i.test(text),
  },
  { problem: 'denied', fits: (status) => status === 401 || status === 403 },
  // Gemini refuses a key with 400.
  {
    problem: 'denied',
    fits: (status, text) => status === 400 && /API.key.(?:not valid|invalid|expired)|valid API key/i.test(text),
  },
  { problem: 'throttled', fits: (status) => status === 429 },
  { problem: 'timeout', fits: (status) => status === 408 || status === 504 },
  { problem: 'overloaded', fits: (status) => status === 409 || status >= 500 },
];

export function setback(problem: Problem, detail: string, retryAfterMs: number | null = null): Setback {
  return { ok: false, problem, message: `${LEADS[problem]}: ${detail}`, retryAfterMs };
}

/** A setback's message, less the words that its problem already says. */
export function detailOf({ problem, message }: Setback): string {
  return message.replace(`${LEADS[problem]}: `, '');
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
