import { copyIfFits } from './json.js';
import { type Reply, replyOf, statusOfResponse } from './replies.js';
import type { Context, Handler } from './types.js';

export type Ran<Value> = { ok: true; value: Value } | { ok: false; error: unknown };

/** Reprise takes a megabyte in one report or answer. */
const MOST_RESULT_BYTES = 500_000;

/** A function fails by throwing, or by returning a response whose status is not 2xx. */
export async function run<Payload, Value>(
  handler: Handler<Payload, Value>,
  payload: Payload,
  context: Context,
): Promise<Ran<Value>> {
  try {
    const value = await handler(payload, context);
    const status = statusOfResponse(value) ?? 200;
    return status >= 200 && status < 300 ? { ok: true, value } : { ok: false, error: value };
  } catch (error) {
    return { ok: false, error };
  }
}

/** What a function returned, as Reprise is told it. */
export async function resultOf(returned: unknown): Promise<Omit<Partial<Reply>, 'body'> & { value?: unknown }> {
  const { body, ...reply }: Partial<Reply> =
    statusOfResponse(returned) === undefined ? { body: returned } : await replyOf(returned);
  const value = copyIfFits(body, MOST_RESULT_BYTES);
  return { ...reply, value, ...(body !== undefined && value === undefined && { truncated: true }) };
}
