import type { FailureError } from '../failure.js';
import { faultsField } from './field-fault.js';
import { clip, type Fragment, fragmentsOf } from './fragments.js';
import { sentencesOf } from './gist/sentences.js';
import { type MailReply, mailReplyIn, statusesIn } from './status.js';
import { plainWords } from './wording.js';

/** Stands for the status of an error that has none, or that came inside a 2xx reply. */
export const NO_STATUS = 0;

/** All that an error says, wherever it says it, in the forms that rules match. */
export interface Evidence {
  /** The status as reported, or else as the error states it. */
  status: number;
  isStatusReported: boolean;
  /** Every status that the error's text or body states. A relay or a client that retried may state several. */
  statedStatuses: readonly number[];
  mailReply: MailReply | undefined;
  /** Codes from the error and its body, in lower case. */
  codes: ReadonlySet<string>;
  /** Code, message and body in `plainWords`, one fragment to a line. */
  words: string;
  fragments: readonly Fragment[];
  headers: Record<string, string>;
  /** Worked out only when asked, since most errors are settled before a rule needs it. */
  faultsField(): boolean;
  sentences(): readonly string[];
  /** The body or the message is an HTML page. */
  isPage: boolean;
}

const CODE_KEY = /codes?$|^(?:error|errno|type|errortype|reason|status|category|name|sqlstate|number|errornumber)$/;

/** A database's code means the same in every language, and drivers print it in the message. */
const SQL_STATE = /\bsql ?state\W{1,3}(\d[\dA-Z]{4})\b|(?:^|[[(]|: )(\d\dP\d\d|2[23][05]\d\d(?=: ))\b/i;

/** Members that speak by their name alone. */
const FLAGS = new Set(['istransient', 'transient', 'retryable', 'retriable', 'isretryable']);

/** Headers whose value names the fault. */
const SPEAKING_HEADERS = ['www-authenticate', 'x-amzn-errortype', 'x-ms-error-code', 'x-rate-limit-problem'];

const PAGE = /<(?:!doctype )?html/i;

export function evidenceOf(error: FailureError): Evidence {
  const headers = error.headers ?? {};
  const code = error.code ? [{ key: 'code', text: clip(error.code, 200) }] : [];
  const fragments = [...code, ...fragmentsOf(error.message), ...fragmentsOf(error.body)];
  const mailReply = mailReplyIn(fragments);
  const statedStatuses = mailReply ? [] : statusesIn(fragments);
  const lines = new Set([
    ...fragments.map(({ key, text }) => (FLAGS.has(key) ? `flagged transient ${text}` : text)),
    ...SPEAKING_HEADERS.map((name) => clip(headers[name] ?? '', 500)).filter(Boolean),
  ]);
  return {
    status: mailReply ? NO_STATUS : tellingStatus(failingStatus(error), statedStatuses),
    isStatusReported: failingStatus(error) !== undefined,
    statedStatuses,
    mailReply,
    codes: new Set(fragments.flatMap(codesIn).map((text) => text.toLowerCase())),
    words: [...lines].map(plainWords).join('\n'),
    fragments,
    headers,
    faultsField: once(() => faultsField(error)),
    sentences: once(() => sentencesOf(fragments)),
    isPage: [error.message, error.body].some((text) => typeof text === 'string' && PAGE.test(text.slice(0, 500))),
  };
}

function once<Value>(work: () => Value): () => Value {
  let value: Value | undefined;
  return () => (value ??= work());
}

function codesIn({ key, text }: Fragment): string[] {
  const state = SQL_STATE.exec(text)?.slice(1).find(Boolean);
  return [...(CODE_KEY.test(key) ? [text] : []), ...(state ? [state] : [])];
}

/** A relay answers 500 for whatever went wrong behind it, so a 4xx that it quotes says more. */
function tellingStatus(reported: number | undefined, stated: readonly number[]): number {
  const outer = reported ?? stated[0] ?? NO_STATUS;
  return outer === 500 ? (stated.find((status) => status >= 400 && status < 500) ?? outer) : outer;
}

/** The reported status, where it is one that says something went wrong. */
export function failingStatus({ status }: FailureError): number | undefined {
  return status !== undefined && status >= 300 && status < 600 ? status : undefined;
}
