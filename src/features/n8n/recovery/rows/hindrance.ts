import { breakerState } from '../../../../domain/pace/breaker.js';
import { breakerOf, type Limits } from '../../../../domain/pace/gate.js';
import type { ItemTransaction } from '../../../../recovery/item-transaction.js';
import { giveUp } from '../../../../recovery/lifecycle/advance.js';
import { propose } from '../../../../recovery/lifecycle/propose.js';
import { readGate } from '../../../../store/gates.js';
import { n8nLimits } from '../../lane.js';
import { TROUBLES } from '../work.js';
import type { Hindrance } from './look.js';

const LOOK_AGAIN_MS = 5000;

/** A pause of n8n holds every row, whatever its node. True where the item has been put off. */
export async function waitsForN8n(txn: ItemTransaction): Promise<boolean> {
  const { gate, target } = n8nLimits(txn.deps.config) as Limits;
  const isPaused = breakerState(breakerOf(await readGate(txn.db, gate), target), txn.now) === 'paused';
  if (isPaused) putOff(txn);
  return isPaused;
}

/** It costs no attempt. */
export function putOff(txn: ItemTransaction, ms = LOOK_AGAIN_MS): undefined {
  const { next } = txn.progress;
  if (next.kind === 'deliver' || next.kind === 'work') txn.setNext({ ...next, notBefore: txn.now + ms });
}

/** For all but an outage of n8n's. */
export async function giveWayTo(txn: ItemTransaction, hindrance: Hindrance): Promise<undefined> {
  switch (hindrance.kind) {
    case 'busy':
      return putOff(txn);
    case 'stuck':
      return void (await giveUp(txn, hindrance.reason));
    case 'ask':
      return void (await propose(txn, { kind: 'retry', risk: hindrance.risk, reason: hindrance.reason }));
    case 'trouble':
      txn.note('n8n', hindrance.error.message);
      return void (await giveUp(txn, TROUBLES[hindrance.error.problem]));
  }
}
