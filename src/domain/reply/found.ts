import { isObject, type Json, type JsonObject, RawNumber, valueAt } from '../json/value.js';
import { documentOf } from './document.js';
import { Sent } from './echo.js';
import { isTrouble } from './finding.js';
import { judge } from './judge.js';
import { type Criterion, isAnothers, isEmptyListing } from './lookup.js';
import { type AcceptedReply, type Reading, readReply } from './read.js';
import { roleOf } from './roles.js';
import { matchSuccess, type Success } from './success.js';

/** What a 2xx reply to a verify request shows of the call. */
export type Found =
  | { kind: 'found'; record?: Json }
  | { kind: 'absent' }
  /** The record is there, and tells of a failure. */
  | { kind: 'failed' }
  /** There are records, but none with what was asked for. */
  | { kind: 'others' }
  /** The reply has nothing clear at the path, or is an empty list where no path is given. */
  | { kind: 'misfit' }
  | Exclude<Reading, { kind: 'delivered' }>;

export interface Question {
  /** The body of the call that is asked about. */
  sent?: Json;
  /** The method and path of that call. */
  action?: string;
  criteria?: readonly Criterion[];
  /** The path of what a search has found. */
  found?: string;
  /** The target's. A verify reply need not meet it, but one that does has no unfamiliar code. */
  success?: Success;
}

const NO_MATCH = /^no (?:\w+ ){0,2}(?:records?|results?|match(?:es)?|data|items?)\b/i;

export function readFound(reply: AcceptedReply, question: Question): Found {
  const document = documentOf(reply.body);
  const data = document.kind === 'data' ? document.data : undefined;
  const path = question.found?.split('.').filter(Boolean);
  const isMatch = path === undefined ? (isEmptyListing(data) ? undefined : true) : matchAt(data, path);

  // A flag that answers the question, such as `found: false`, is no refusal.
  const isFlag =
    path?.length === 1 &&
    isObject(data) &&
    !/^(?:ok|success|status)$/i.test(path[0] ?? '') &&
    valueAt(data, path) === false;
  const body = isFlag ? { ...data, [path[0] ?? '']: null } : reply.body;
  const reading = readReply({ ...reply, body }, { sent: question.sent, action: question.action, records: 'listed' });
  if (reading.kind === 'refused') return reading;
  if (reading.kind === 'unknown') {
    const isOwnCode =
      reading.suggestion &&
      question.success &&
      'path' in question.success &&
      matchSuccess(question.success, document, '') === 'all';
    const isNoMatch = isMatch === false && NO_MATCH.test(reading.message ?? '');
    if (!isOwnCode && !isNoMatch) return reading;
  }
  if (!isMatch) return { kind: isMatch === undefined ? 'misfit' : 'absent' };

  const sent = new Sent(question.sent, question.action);
  const listed = recordsAt(data, path ?? []);
  const asked = listed.filter((record) => !isAnothers(record, question.criteria ?? []));
  if (listed.length > 0 && asked.length === 0) return { kind: 'others' };
  const records = likeliest(asked, sent);
  const sound = records.filter((record) => !isTrouble(judge(record, sent, 'results')));
  if (records.length > 0 && sound.length === 0) return { kind: 'failed' };
  // What a search has found stands in for the call's own reply, where it is one record.
  const found = path?.length ? valueAt(data, path) : undefined;
  const isOneRecord = sound.length === 1 && (found === sound[0] || Array.isArray(found));
  return { kind: 'found', record: isOneRecord ? sound[0] : reply.body };
}

/** Undefined where the reply has another shape than the path expects, as it would after a typo in the path. */
function matchAt(value: Json | undefined, path: string[]): boolean | undefined {
  const [part, ...rest] = path;
  if (value === undefined) return undefined;
  if (part === undefined) return isFilled(value);
  const isEmptyList = Array.isArray(value) && value.length === 0 && part === '0';
  if (isEmptyList) return false;
  const member = valueAt(value, [part]);
  return member === null ? false : matchAt(member, rest);
}

function isFilled(value: Json): boolean | undefined {
  if (Array.isArray(value) || isObject(value)) return Object.keys(value).length > 0;
  if (value instanceof RawNumber) return Number(value.text) !== 0;
  // These may be a count or a flag written as text, or a real id.
  if (typeof value === 'string' && /^(?:0|false|null)$/i.test(value)) return undefined;
  return Boolean(value);
}

/** The records that a path points at or into. Where it points at a count, they are in the envelope around it. */
function recordsAt(data: Json | undefined, path: string[]): JsonObject[] {
  const node = valueAt(data, path);
  if (Array.isArray(node)) return node.filter(isObject);
  if (!isObject(node)) return path.length > 0 ? recordsAt(data, path.slice(0, -1)) : [];
  if (Object.keys(node).some((name) => roleOf(name) === 'id')) return [node];
  const inner = Object.entries(node).filter(([name]) => roleOf(name) !== 'aside');
  const listed = inner.flatMap(([, member]) => (Array.isArray(member) ? member.filter(isObject) : []));
  const isListing = listed.some((entry) => Object.keys(entry).some((name) => roleOf(name) === 'id'));
  return isListing ? listed : [node];
}

/** A search may return other people's records too. The call's own repeats the most of what was sent. */
function likeliest(records: JsonObject[], sent: Sent): JsonObject[] {
  const scores = records.map((record) => sent.repeatedIn(record));
  const best = scores.reduce((most, score) => Math.max(most, score), 0);
  return records.filter((_, at) => scores[at] === best);
}
