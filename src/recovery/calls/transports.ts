import type { Target } from '../../config/target.js';
import type { Intent } from '../../domain/recovery/progress.js';
import type { CallResult } from '../../services/targets/call.js';
import type { CallInput } from '../../services/targets/prepare.js';
import { type ReadyCall, readyCall } from '../../services/targets/ready-call.js';
import type { Deps } from '../deps.js';
import { firstOf } from '../extension.js';
import type { ItemTransaction } from '../item-transaction.js';
import type { Wait } from './slot.js';

/** One way of calling a target. Pace, doubt, keys and records are the same for all, and are none of its business. */
export interface Transport {
  /**
   * Everything about a call that can fail before it is made. Throws TemplateError. Gives nothing where the item has been
   * given another step. After a `Wait` it is asked again, with what that has `found`.
   */
  prepare(
    txn: ItemTransaction,
    target: Target,
    input: CallInput,
    found: unknown,
  ): Promise<ReadyCall | Wait | undefined>;
  /** For one that can find out what came of a call whose worker has died. The wait gives its result, or nothing. */
  recall?(txn: ItemTransaction, intent: Intent): Wait<CallResult | undefined>;
}

/** A feature adds its own under `transports` of its extension. */
const TRANSPORTS: Record<string, Transport> = {
  http: { prepare: async (_txn, target, input) => readyCall(target, input) },
};

export function transportOf(deps: Deps, { transport: name }: Target): Transport {
  const transport = TRANSPORTS[name] ?? firstOf(deps, ({ transports }) => transports?.[name]);
  if (!transport) throw new Error(`There is no transport named ${name}`);
  return transport;
}
