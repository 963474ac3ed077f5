import type { Target } from '../../config/target.js';
import type { FailureError } from '../../domain/failure.js';
import type { Json } from '../../domain/json/value.js';
import { maskText } from '../../domain/mask/mask.js';
import { compileSchema } from '../../domain/repair/schema.js';
import { errorOf, type Reading, readPartialRefusal, readReply } from '../../domain/reply/read.js';
import { bodyOf, errorFromReply, storable } from '../http/reply-error.js';
import { isSuccess, type SendOptions, send } from '../http/send.js';
import { actionOf, type PreparedCall } from './request.js';

/** Unmasked, since later saga steps use it. */
export interface Reply {
  status: number;
  headers: Record<string, string>;
  body?: Json;
  /** Where the transport can find the whole result again. */
  ref?: string;
}

export type CallResult =
  | { ok: true; reply: Reply }
  /** `sent` is false only when certainly no byte of the request left. */
  | { ok: false; error: FailureError; sent: boolean; unclear?: UnclearReply; putOff?: false }
  /** The call never reached the target, and says nothing about it or the item. It costs no attempt, and is due again. */
  | { ok: false; error: FailureError; sent: false; unclear?: never; putOff: true };

/** A 2xx that shows neither a delivery nor a refusal, or a 4xx that shows some of the work as done. */
export interface UnclearReply {
  /** A sentence that holds nothing of the reply, since it is shown in Temporal too. */
  reason: string;
  /** Some of the work was done, so finding a trace of the call does not show that all of it was. */
  partial: boolean;
  /** A `success:` line for the target, under which such a reply would count as a delivery. */
  suggestion?: string;
}

export interface CallContext extends Pick<SendOptions, 'mayLeave'> {
  attemptId?: string;
  /** Errors that this call has met before. A reply that says the same is that error again. */
  knownErrors?: readonly FailureError[];
}

/** Makes the call once. A 2xx is a delivery only if its body reads as one and fits the reply's schema. */
export async function sendCall(
  call: PreparedCall,
  target: Pick<Target, 'timeout' | 'replySchema' | 'success'>,
  secrets: readonly string[],
  context: CallContext = {},
): Promise<CallResult> {
  const known = [...secrets, ...call.secrets];
  const exchange = await send(call, target.timeout, { mayLeave: context.mayLeave });
  if (!exchange.ok) return { ok: false, error: storable(exchange.error, known), sent: exchange.sent };
  const { status, headers, truncated } = exchange.reply;
  const body = bodyOf(exchange.reply);
  if (!isSuccess(status)) {
    const some = status >= 400 && status < 500 ? readPartialRefusal(body, call.body) : undefined;
    const unclear = some && { reason: some.reason, partial: true };
    return { ok: false, error: errorFromReply(exchange.reply, known), sent: true, ...(unclear && { unclear }) };
  }

  const reply: Reply = { status, headers, ...(body !== undefined && { body }) };
  const request = { sent: call.body, action: actionOf(call), knownErrors: context.knownErrors };
  return resultOf(reply, readReply({ ...reply, truncated }, { ...request, success: target.success }), target, known);
}

/** What a reading of an accepted call's reply comes to. `known` is masked in any error. */
export function resultOf(
  reply: Reply,
  reading: Reading,
  target: Pick<Target, 'replySchema'>,
  known: readonly string[],
): CallResult {
  const failure = reading.kind === 'delivered' ? schemaMismatch(reply, target.replySchema) : errorOf(reading, reply);
  if (!failure) return { ok: true, reply };
  const error = storable(failure, known);
  if (reading.kind !== 'unknown') return { ok: false, error, sent: true };
  const { reason, partial, suggestion } = reading;
  // A line with a mask in it could not be pasted.
  const isShown = suggestion !== undefined && maskText(suggestion, known) === suggestion;
  return { ok: false, error, sent: true, unclear: { reason, partial, ...(isShown && { suggestion }) } };
}

function schemaMismatch(reply: Reply, schema: Target['replySchema']): FailureError | undefined {
  const [problem] = schema ? compileSchema(schema).problems(reply.body ?? null) : [];
  if (!problem) return undefined;
  const detail = reply.body === undefined ? 'it is empty' : `${problem.path} ${problem.message}`.trim();
  return {
    ...reply,
    code: 'REPLY_SCHEMA_MISMATCH',
    message: `The reply does not fit the target's replySchema: ${detail}`,
  };
}
