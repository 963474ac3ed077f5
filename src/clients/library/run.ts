import { copyIfFits } from './json.js';
import { type Foreign, type Reply, replyOf, statusOfResponse } from './replies.js';
import type { Context, Handler } from './types.js';

export type Ran<Value> = { ok: true; value: Value } | { ok: false; error: unknown };

/** Reprise takes a megabyte in one report or answer. */
const MOST_RESULT_BYTES = 500_000;

/** A function fails by throwing, or by returning an iterator or a response whose status is not 2xx. */
export async function run<Payload, Value>(
  handler: Handler<Payload, Value>,
  payload: Payload,
  context: Context,
): Promise<Ran<Value>> {
  try {
    const value = await handler(payload, context);
    if (isIterator(value))
      throw new TypeError(
        'The function returned an iterator, whose work is not done until it is read. Read it in the function.',
      );
    const status = statusOfResponse(value) ?? 200;
    return status >= 200 && status < 300 ? { ok: true, value } : { ok: false, error: value };
  } catch (error) {
    return { ok: false, error };
  }
}

function isIterator(value: Foreign): boolean {
  return typeof value?.next === 'function' && Boolean(value[Symbol.iterator] ?? value[Symbol.asyncIterator]);
}

/** The step has had its effect, so it is too late to refuse it. */
export function lostResult(saga: string, step: string): Error {
  return new TypeError(
    `The result of ${saga}: ${step} is not JSON or is too large, so later steps and its undo do not get it.`,
  );
}

/** What a function returned, as Reprise is told it. */
export async function resultOf(returned: unknown): Promise<Omit<Partial<Reply>, 'body'> & { value?: unknown }> {
  const { body, ...reply }: Partial<Reply> =
    statusOfResponse(returned) === undefined ? { body: returned } : await replyOf(returned);
  const value = copyIfFits(body, MOST_RESULT_BYTES);
  return { ...reply, value, ...(body !== undefined && value === undefined && { truncated: true }) };
}
