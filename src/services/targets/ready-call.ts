import type { Target } from '../../config/target.js';
import { type CallContext, type CallResult, sendCall } from './call.js';
import { type CallInput, prepareCall } from './prepare.js';

export interface ReadyCall {
  /** The credentials that it carries and the item's secret values, to be masked in whatever comes back. */
  secrets: string[];
  /** Makes the call once, and never throws. */
  send(secrets: readonly string[], context: CallContext & { timeout: number }): Promise<CallResult>;
}

/** An HTTP call. Throws TemplateError. */
export function readyCall(target: Target, input: CallInput): ReadyCall {
  const call = prepareCall(target, input);
  return {
    secrets: call.secrets,
    send: (secrets, { timeout, ...context }) => sendCall(call, { ...target, timeout }, secrets, context),
  };
}
