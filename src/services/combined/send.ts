import { claimsSuccess, replyOfEntry, saysRolledBack, withoutNames } from '../../domain/combined/entry.js';
import { envelopeOf, type Match, matchResults } from '../../domain/combined/match.js';
import type { FailureError } from '../../domain/failure.js';
import { stringifyJson } from '../../domain/json/text.js';
import { valueAt } from '../../domain/json/value.js';
import { type AcceptedReply, readPartialRefusal, readReply } from '../../domain/reply/read.js';
import { bodyOf, errorFromReply, storable } from '../http/reply-error.js';
import { type HttpReply, isSuccess, type SendOptions, send } from '../http/send.js';
import { type CallResult, resultOf } from '../targets/call.js';
import { actionOf, type PreparedCall } from '../targets/request.js';
import type { BatchTarget, Entry } from './request.js';

export interface SentEntry extends Entry {
  knownErrors: readonly FailureError[];
}

/** `rolledBack` is for an item that was given up only because another was refused. */
export type EntryResult = CallResult | { ok: false; error: FailureError; rolledBack: true };

/** One result for the call as a whole, or one for each entry. */
export type CombinedResult = { whole: CallResult } | { each: EntryResult[]; reply: AcceptedReply };

interface Context {
  target: BatchTarget;
  call: PreparedCall;
  entries: SentEntry[];
  known: readonly string[];
}

/** An entry's result, and what else its part of the reply shows. */
interface Read {
  result: CallResult;
  claimsSuccess?: boolean;
  givesWay?: boolean;
}

const ROLLED_BACK: EntryResult = {
  ok: false,
  error: { code: 'BATCH_ROLLED_BACK', message: 'Its batch was rolled back, since another item was refused' },
  rolledBack: true,
};

/** Makes the call once, and never throws. */
export async function sendCombined(
  call: PreparedCall,
  target: BatchTarget,
  entries: SentEntry[],
  secrets: readonly string[],
  { timeout, mayLeave }: Pick<SendOptions, 'mayLeave'> & { timeout: number },
): Promise<CombinedResult> {
  const known = [...secrets, ...call.secrets];
  const exchange = await send(call, timeout, { mayLeave });
  if (!exchange.ok) return { whole: { ok: false, error: storable(exchange.error, known), sent: exchange.sent } };
  return readCombined(exchange.reply, { target, call, entries, known });
}

function readCombined(raw: HttpReply, context: Context): CombinedResult {
  const { target, call, entries, known } = context;
  const { status, headers, truncated } = raw;
  const reply = { status, headers, body: bodyOf(raw) };
  const sent = entries.map(({ value }) => value);
  const matches = truncated ? undefined : matchResults(sent, reply.body, target.batch);
  if (isSuccess(status))
    return matches ? { each: readAccepted(reply, matches, context), reply } : { whole: readWhole(reply, raw, context) };

  const refusal = { ok: false, error: errorFromReply(raw, known), sent: true } as const;
  if (status < 400 || status >= 500 || target.batch.atomic) return { whole: refusal };
  const read = matches && readEntries(matches, headers, context);
  if (!read?.some((each) => each.claimsSuccess) && !readPartialRefusal(reply.body, call.body))
    return { whole: refusal };
  const reason = 'The reply refuses the batch, but shows some of it as done.';
  if (!read) return { whole: { ...refusal, unclear: { reason, partial: entries.length === 1 } } };
  return { each: read.map(({ result }) => (result.ok ? unclear(reason) : result)), reply };
}

/** A 2xx with no list of results. It is a delivery only where the target is known to give none. */
function readWhole(reply: AcceptedReply, { truncated }: HttpReply, context: Context): CallResult {
  const { target, call, entries, known } = context;
  const hasResults = target.batch.results !== false;
  const isAlone = entries.length === 1;
  const reading = readReply(
    { ...reply, truncated },
    {
      sent: call.body,
      action: actionOf(call),
      knownErrors: isAlone ? entries[0]?.knownErrors : [],
      success: hasResults ? undefined : target.success,
    },
  );
  if (reading.kind === 'delivered' && hasResults)
    return unclear('The reply has no list of results where batch.results expects one.');
  // That a part of the batch was done does not mean that a part of an item was.
  const ofEach = reading.kind === 'unknown' ? { ...reading, partial: reading.partial && isAlone } : reading;
  return resultOf(reply, ofEach, target, known);
}

function readAccepted({ headers, body }: AcceptedReply, matches: Match[], context: Context): EntryResult[] {
  const { target, call } = context;
  const envelope = { status: 200, headers: {}, body: envelopeOf(body, target.batch) };
  const { success } = target;
  const isAboutWhole = success && 'path' in success && valueAt(envelope.body, success.path.split('.')) !== undefined;
  const forEntries = isAboutWhole ? { ...target, success: undefined } : target;
  const read = readEntries(matches, headers, { ...context, target: forEntries });
  const results = read.map(({ result }) => result);
  const doubtAll = (reason: string): EntryResult[] => results.map((result) => (result.ok ? unclear(reason) : result));

  const hasCulprit = read.some(({ result, givesWay }) => !result.ok && !result.unclear && !givesWay);
  const allWent = results.every(({ ok }) => ok);
  if (target.batch.atomic && hasCulprit)
    return read.map(({ result, givesWay }) => (result.ok || givesWay ? ROLLED_BACK : result));
  if (target.batch.atomic && !allWent)
    return doubtAll('Another result of its batch is unclear, and one refusal undoes them all.');
  // Where any item went through, a rollback was that one item's own.
  if (!results.some(({ ok }) => ok))
    return read.map(({ result, givesWay }) => (hasCulprit && givesWay ? ROLLED_BACK : result));
  if (saysRolledBack(envelope, call.body ?? null))
    return doubtAll('The reply says that the batch was rolled back, but its result says that it was done.');
  const said = readReply(envelope, { success: isAboutWhole ? success : undefined });
  if (said.kind === 'delivered' || (!allWent && !isAboutWhole)) return results;
  return doubtAll('The reply reports a failure of the batch, but its result says that it was done.');
}

function readEntries(matches: Match[], headers: Record<string, string>, context: Context): Read[] {
  const { id, resultId } = context.target.batch;
  const names = ['index', ...(resultId ?? [id ?? []].flat())];
  return matches.map((match, index): Read => {
    if ('missing' in match) return { result: unclear(match.missing) };
    const entry = context.entries[index] as SentEntry;
    const reply = replyOfEntry(match.result, entry.value, headers);
    const result = readEntry(reply, match.isError, entry, context);
    if (result.ok) return { result, claimsSuccess: claimsSuccess(reply) };
    const bare = readEntry(
      { ...reply, body: withoutNames(reply.body, entry.value, names) },
      match.isError,
      entry,
      context,
    );
    return { result: bare.ok ? result : bare, givesWay: saysRolledBack(reply, entry.value) };
  });
}

/** By the same rules as the reply to a call of the item's own. */
function readEntry(reply: AcceptedReply, isError: boolean, entry: SentEntry, context: Context): CallResult {
  const { target, call, known } = context;
  const { value: sent, knownErrors } = entry;
  const { status, body } = reply;
  if (isSuccess(status) && !isError) {
    const reading = readReply(reply, { sent, action: actionOf(call), knownErrors, success: target.success });
    return resultOf(reply, reading, target, known);
  }
  // A list of errors makes each a refusal, whatever its words.
  const text = stringifyJson((isSuccess(status) ? { error: body } : body) ?? null);
  const error = errorFromReply({ ...reply, text, truncated: false }, known);
  const some = readPartialRefusal(body, sent);
  return { ok: false, error, sent: true, unclear: some && { reason: some.reason, partial: true } };
}

/** It holds nothing of the reply, which is about other items too. */
function unclear(reason: string): CallResult {
  return {
    ok: false,
    error: { code: 'REPLY_UNCLEAR', message: reason },
    sent: true,
    unclear: { reason, partial: false },
  };
}
