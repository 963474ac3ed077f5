import type { Target } from '../../config/target.js';
import { failureInReply } from '../../domain/classify/hidden-failure.js';
import type { FailureError } from '../../domain/failure.js';
import type { Json } from '../../domain/json/value.js';
import { compileSchema } from '../../domain/repair/schema.js';
import { bodyOf, errorFromReply, storable } from '../http/reply-error.js';
import { isSuccess, type SendOptions, send } from '../http/send.js';
import type { PreparedCall } from './request.js';

/** Unmasked, since later saga steps use it. A body over 1 MiB is left out. */
export interface Reply {
  status: number;
  headers: Record<string, string>;
  body?: Json;
}

export type CallResult =
  | { ok: true; reply: Reply }
  /** `sent` is false only when certainly no byte of the request left. */
  | { ok: false; error: FailureError; sent: boolean; unclear?: UnclearReply };

/** A 2xx that shows neither a delivery nor a refusal. */
export interface UnclearReply {
  /** A sentence that holds nothing of the reply, since it is shown in Temporal too. */
  reason: string;
  /** Some of the work was done, so finding a trace of the call does not show that all of it was. */
  partial: boolean;
  /** A `success:` line for the target, under which such a reply would count as a delivery. */
  suggestion?: string;
}

export interface CallContext extends Pick<SendOptions, 'mayLeave'> {
  /** Errors that this call has met before. A reply that says the same is that error again. */
  knownErrors?: readonly FailureError[];
}

/** Makes the call once. A 2xx is a delivery only if its body hides no failure and fits the reply's schema. */
export async function sendCall(
  call: PreparedCall,
  target: Pick<Target, 'timeout' | 'replySchema'>,
  secrets: readonly string[],
  context: CallContext = {},
): Promise<CallResult> {
  const known = [...secrets, ...call.secrets];
  const exchange = await send(call, target.timeout, { mayLeave: context.mayLeave });
  if (!exchange.ok) return { ok: false, error: storable(exchange.error, known), sent: exchange.sent };
  const { status, headers, truncated } = exchange.reply;
  if (!isSuccess(status)) return { ok: false, error: errorFromReply(exchange.reply, known), sent: true };

  const body = truncated ? undefined : bodyOf(exchange.reply);
  const reply: Reply = { status, headers, ...(body !== undefined && { body }) };
  const failure = failureInReply(reply) ?? schemaMismatch(reply, target.replySchema);
  return failure ? { ok: false, error: storable(failure, known), sent: true } : { ok: true, reply };
}

function schemaMismatch(reply: Reply, schema: Target['replySchema']): FailureError | undefined {
  const [problem] = schema ? compileSchema(schema).problems(reply.body ?? null) : [];
  if (!problem) return undefined;
  const detail =
    reply.body === undefined ? 'it is empty or too large to read' : `${problem.path} ${problem.message}`.trim();
  return {
    ...reply,
    code: 'REPLY_SCHEMA_MISMATCH',
    message: `The reply does not fit the target's replySchema: ${detail}`,
  };
}
