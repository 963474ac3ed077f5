import type { FailureError } from '../failure.js';
import type { Json } from '../json/value.js';
import { readReply } from '../reply/read.js';

/** The refusal or partial result that a 2xx reply reports. `readReply` also tells a delivery from an unclear reply. */
export function failureInReply(reply: {
  status: number;
  headers: Record<string, string>;
  body?: Json;
}): FailureError | undefined {
  const { status, headers, body } = reply;
  if (status < 200 || status >= 300) return undefined;
  const reading = readReply(reply);
  if (reading.kind === 'delivered' || (reading.kind === 'unknown' && !reading.partial)) return undefined;
  const message = reading.message ?? `The reply has status ${status}, but its body reports a failure`;
  return { message, status, headers, body };
}

export function reportsFailure(body: Json): boolean {
  return failureInReply({ status: 200, headers: {}, body }) !== undefined;
}

/** GraphQL reports errors beside the fields that did run, and a batch call beside the entries that went in. */
export function hasPartialResult(body: Json | undefined): boolean {
  const reading = readReply({ status: 200, headers: {}, body });
  return reading.kind === 'unknown' && reading.partial;
}
