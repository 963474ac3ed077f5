import { ownMessage } from '../classify/own-message.js';
import type { FailureError } from '../failure.js';
import { stringifyJson } from '../json/text.js';
import type { Json } from '../json/value.js';
import { type Document, documentOf } from './document.js';
import { Sent } from './echo.js';
import { type Finding, isTrouble, NOTHING, type Records } from './finding.js';
import { judge } from './judge.js';
import { errorRepeated } from './known-errors.js';
import { matchSuccess, type Success, successLine } from './success.js';
import { judgeText, pageTitle } from './text.js';
import { showsWorkDone } from './work.js';

/** A reply with a 2xx status. */
export interface AcceptedReply {
  status: number;
  /** Names in lower case. */
  headers: Record<string, string>;
  /** The parsed JSON, or else the text. */
  body?: Json;
  /** The body is not all there: it was too long, or could not be decoded. */
  truncated?: boolean;
}

export interface ReplyContext {
  /** The request's body. */
  sent?: Json;
  /** The request's method and path, which may show that it cancels something. */
  action?: string;
  /** Errors that the call has met before. */
  knownErrors?: readonly FailureError[];
  success?: Success;
  records?: Records;
}

export type Reading =
  | { kind: 'delivered' }
  | { kind: 'refused'; message: string }
  /** `reason` holds nothing of the reply, and `message` is the service's own words, where it has any. */
  | { kind: 'unknown'; reason: string; partial: boolean; message?: string; suggestion?: string };

type Unknown = Extract<Reading, { kind: 'unknown' }>;

const REASONS = {
  truncated: 'The reply is too large or too damaged to be read whole.',
  broken: 'The reply is cut short, or is not well-formed.',
  page: 'The reply is a web page, where data was due.',
  partial: 'The reply says that a part of the work was not done.',
  doubt: 'The reply may be a refusal, in a form that Reprise does not know.',
  echo: 'The reply may be a refusal, or may only repeat a part of the request.',
  entries: "The reply meets the target's success setting, but reports a failure for what was sent.",
  unmet: "The reply does not show what the target's success setting asks for.",
};

const DELIVERED: Reading = { kind: 'delivered' };
const MULTI_STATUS = 207;
const FILE = /^(?:image|audio|video|font)\/|^application\/(?:pdf|zip|gzip|vnd\.)/;
const ERROR_HEADER = /(?:^|-)error(?:-?(?:code|message|type))?$|^grpc-status$/;

/** Whether a 2xx reply shows a delivery, a refusal or neither. The work is linear in the size of its input. */
export function readReply(reply: AcceptedReply, context: ReplyContext = {}): Reading {
  const sent = new Sent(context.sent, context.action);
  const reading = readBody(reply, context, sent);
  if (reading.kind !== 'refused' || !showsWorkDone(reply.body, sent)) return reading;
  return { ...unknown('partial'), message: reading.message };
}

/** The reading of a 4xx reply that shows some of the work as done. */
export function readPartialRefusal(body: Json | undefined, sent?: Json): Unknown | undefined {
  return showsWorkDone(body, new Sent(sent)) ? unknown('partial') : undefined;
}

function readBody(reply: AcceptedReply, context: ReplyContext, sent: Sent): Reading {
  if (reply.truncated) return unknown('truncated');
  const document = documentOf(reply.body);
  if (document.kind === 'broken') return unknown('broken');
  const isEcho = 'text' in document && sent.has('', document.text);
  if (isEcho && !context.success) return DELIVERED;
  const finding = findingIn(document, sent, context.records);
  const message = ownMessage(finding.part);
  const refusal: Reading = {
    kind: 'refused',
    message: message ?? `The reply has status ${reply.status}, but its body reports a failure`,
  };
  const isOpen =
    reply.status === MULTI_STATUS && finding.kind !== 'refused' && (isTrouble(finding) || !finding.showsWork);
  if (finding.kind === 'partial' || isOpen) return { ...unknown('partial'), message };

  if (context.success) {
    const text = typeof reply.body === 'string' ? reply.body : stringifyJson(reply.body ?? '');
    const match = matchSuccess(context.success, document, text);
    if (match === 'some') return unknown('partial');
    if (match === 'all')
      return finding.isPerEntry && isTrouble(finding) && !finding.isWeak
        ? { ...unknown('entries'), message }
        : DELIVERED;
    if (finding.kind === 'refused') return refusal;
    // The value that fails the setting may be the request's own, sent back by a target that stored it.
    const isStored = !isTrouble(finding) && isClearedByEcho(document, sent);
    if (match === 'none' && !isStored)
      return { kind: 'refused', message: message ?? ownMessage(reply.body) ?? REASONS.unmet };
  }
  if (finding.kind === 'refused') return refusal;
  const repeated = errorRepeated(document, context.knownErrors ?? [], sent);
  if (repeated) return { kind: 'refused', message: message ?? repeated.message };
  if (context.success) return { ...unknown('unmet'), message };
  return unrefused(reply, document, finding, sent) ?? DELIVERED;
}

/** A reply that is no delivery, as an error. It is not yet masked. */
export function errorOf(reading: Exclude<Reading, { kind: 'delivered' }>, reply: AcceptedReply): FailureError {
  if (reading.kind === 'refused') return { ...reply, message: reading.message };
  const message = reading.message ? `${reading.reason} It says: ${reading.message}` : reading.reason;
  return { ...reply, code: 'REPLY_UNCLEAR', message };
}

/** Whether a body only complains, as "Too many requests" does, and has no trace of any work. */
export function isBareComplaint(body: Json): boolean {
  const { kind, showsWork, isBare } = findingIn(documentOf(body), new Sent());
  return (kind === 'hint' || kind === 'doubt') && isBare === true && !showsWork;
}

function findingIn(document: Document, sent: Sent, records?: Records): Finding {
  if (document.kind === 'data') return judge(document.data, sent, records);
  return document.kind === 'text' ? judgeText(document.text, sent) : NOTHING;
}

/** What stands between a reply that is no plain refusal and a delivery. */
function unrefused({ headers }: AcceptedReply, document: Document, finding: Finding, sent: Sent): Reading | undefined {
  if (document.kind === 'page') {
    const title = pageTitle(document.text);
    return { ...unknown('page'), suggestion: title && successLine({ text: title }) };
  }
  const isFile = FILE.test(headers['content-type'] ?? '') && document.kind !== 'data';
  if (document.kind === 'binary' && !isFile) return unknown('truncated');
  if (finding.kind !== 'nothing' && !(isFile && finding.kind === 'hint')) {
    const { unfamiliar, part } = finding;
    const suggestion =
      document.kind === 'text' && finding.kind === 'hint'
        ? successLine({ text: document.text })
        : unfamiliar && successLine(unfamiliar);
    return { ...unknown('doubt'), message: ownMessage(part), suggestion };
  }
  if (
    Object.entries(headers).some(([name, value]) => ERROR_HEADER.test(name) && !/^(?:0*|false|none|ok)$/i.test(value))
  )
    return unknown('doubt');
  const isSlight = document.kind === 'data' && !finding.showsWork && sent.echoIn(document.data) === 'slight';
  return isSlight && isClearedByEcho(document, sent) ? unknown('echo') : undefined;
}

/** Whether the reply would read as a failure, had the request not held the same values. */
function isClearedByEcho(document: Document, sent: Sent): boolean {
  return (
    document.kind === 'data' &&
    sent.echoIn(document.data) !== 'none' &&
    findingIn(document, new Sent()).kind !== 'nothing'
  );
}

function unknown(why: keyof typeof REASONS): Unknown {
  return { kind: 'unknown', reason: REASONS[why], partial: why === 'partial' };
}
