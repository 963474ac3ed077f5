import { ownMessage } from '../classify/own-message.js';
import { messageSignature } from '../classify/signature.js';
import type { FailureError } from '../failure.js';
import { stringifyJson } from '../json/text.js';
import { entriesOf, isObject, type Json, valueAt } from '../json/value.js';
import { type Document, documentOf } from './document.js';
import type { Sent } from './echo.js';
import { roleOf } from './roles.js';
import { toneOf } from './words.js';

/** Reprise's own codes for a call that the target accepted. The reply in such an error is not known to refuse. */
export const AFTER_A_SUCCESS: readonly string[] = ['REPLY_UNCLEAR', 'REPLY_SCHEMA_MISMATCH', 'NOT_CONFIRMED'];

const MAX_ERRORS = 10;
const MAX_MEMBERS = 30;
const MAX_DEPTH = 4;

/** The error that this reply repeats, in its words or as a whole. */
export function errorRepeated(
  document: Document,
  errors: readonly FailureError[],
  sent: Sent,
): FailureError | undefined {
  const data = contentOf(document);
  const known = errors.filter(({ code }) => !AFTER_A_SUCCESS.includes(code ?? '')).slice(-MAX_ERRORS);
  if (data === undefined || known.length === 0) return undefined;
  const said = new Set(sentencesIn(data, sent).map(signatureOf));
  return known.find((error) => {
    const body = contentOf(documentOf(error.body));
    const sentences = [error.message, error.code, ownMessage(body)];
    if (sentences.some((sentence) => sentence && isTelling(sentence) && said.has(signatureOf(sentence)))) return true;
    // Under a failing status, the body need not have been what told of the failure.
    const wasInReply = body !== undefined && (error.status ?? 200) < 300;
    return (
      wasInReply && sent.echoIn(data) !== 'whole' && /\p{L}/u.test(lasting(body)) && lasting(body) === lasting(data)
    );
  });
}

function contentOf(document: Document): Json | undefined {
  return document.kind === 'data' ? document.data : document.kind === 'text' ? document.text : undefined;
}

/** The texts of the envelope. A record's are its data, and the request's are an echo. */
function sentencesIn(data: Json, sent: Sent): string[] {
  const sentences: string[] = [];
  const walk = (node: Json, depth: number): void => {
    if (typeof node === 'string' && !sent.has('', node)) sentences.push(sent.unquoted(node));
    if (depth >= MAX_DEPTH || !(Array.isArray(node) || isObject(node))) return;
    const members = Object.keys(node)
      .slice(0, MAX_MEMBERS)
      .map((name) => [name, valueAt(node, [name]) as Json] as const);
    const roles = members.map(([name]) => roleOf(name));
    if (roles.includes('id') && roles.includes('content')) return;
    // A success may mention what it got over, though not as its own message.
    const isSuccess = members.some(([, member], at) => roles[at] === 'success' && member === true);
    members.forEach(([, member], at) => {
      const isAside = roles[at] === 'aside' || (isSuccess && roles[at] === 'content');
      if (sentences.length < MAX_MEMBERS && !isAside)
        walk(member, Array.isArray(node) && at > 0 ? MAX_DEPTH : depth + 1);
    });
  };
  walk(data, 0);
  return sentences;
}

function signatureOf(message: string): string {
  return messageSignature({ message }).toLowerCase();
}

function isTelling(sentence: string): boolean {
  return toneOf(sentence) !== 'success' && /\p{L}{2}/u.test(signatureOf(sentence).replace(/<\w+>|^no message$/g, ''));
}

/** A body less what differs between two replies that say the same. */
function lasting(data: Json): string {
  if (!isObject(data)) return stringifyJson(data);
  return stringifyJson(entriesOf(data).filter(([name]) => roleOf(name) !== 'filler'));
}
