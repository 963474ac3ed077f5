import { copyIfFits } from './json.js';
import { replyOf, statusOfResponse } from './replies.js';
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

/** What a function returned, as Reprise is told it. The work is done even where that cannot be told. */
export async function resultOf(value: unknown): Promise<{ value?: unknown; status?: number; headers?: object }> {
  if (statusOfResponse(value) === undefined) return { value: copyIfFits(value, MOST_RESULT_BYTES) };
  const { status, headers, body } = await replyOf(value);
  return { status, headers, value: copyIfFits(body, MOST_RESULT_BYTES) };
}
