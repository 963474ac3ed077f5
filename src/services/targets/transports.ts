import type { Target } from '../../config/target.js';
import { type CallContext, type CallResult, sendCall } from './call.js';
import { type CallInput, prepareCall } from './prepare.js';

/** One way of calling a target. Pace, doubt, keys and records are the same for all, and are none of its business. */
export interface Transport {
  /** Everything about a call that can fail before it is made. Throws TemplateError. */
  prepare(target: Target, input: CallInput): ReadyCall;
}

export interface ReadyCall {
  /** The credentials that it carries and the item's secret values, to be masked in whatever comes back. */
  secrets: string[];
  /** Makes the call once, and never throws. */
  send(secrets: readonly string[], context: CallContext & { timeout: number }): Promise<CallResult>;
}

const http: Transport = {
  prepare(target, input) {
    const call = prepareCall(target, input);
    return {
      secrets: call.secrets,
      send: (secrets, { timeout, ...context }) => sendCall(call, { ...target, timeout }, secrets, context),
    };
  },
};

const TRANSPORTS: Record<Target['transport'], Transport> = { http };

export function readyCall(target: Target, input: CallInput): ReadyCall {
  return TRANSPORTS[target.transport].prepare(target, input);
}
