import { randomUUID } from 'node:crypto';
import { breakerState } from '../../domain/pace/breaker.js';
import { admit, breakerOf, type Limits } from '../../domain/pace/gate.js';
import type { CombinedCall } from '../../domain/recovery/doubt.js';
import type { Intent, Next } from '../../domain/recovery/progress.js';
import { placeholdersIn } from '../../domain/template.js';
import { type BatchTarget, prepareCombined } from '../../services/combined/request.js';
import type { SentEntry } from '../../services/combined/send.js';
import type { PreparedCall } from '../../services/targets/prepare.js';
import { gateOf } from '../../store/gates.js';
import { refusalsMet } from '../calls/attempt.js';
import { isWait, takeSlot, type Wait } from '../calls/slot.js';
import type { ItemTransaction } from '../item-transaction.js';
import { laneOf, limitsOfLane } from '../lanes.js';
import { callNow } from '../lifecycle/advance.js';
import { hold } from '../lifecycle/hold.js';
import { type Check, Company } from './company.js';
import { type Checked, type Member, memberOf } from './member.js';

/** A call to a batch endpoint, with the intent of every item in it committed. */
export interface Gathered {
  call: PreparedCall;
  target: BatchTarget;
  limits: Limits;
  /** That of the item whose activity makes the call, and which holds the slot. */
  intent: Intent;
  members: { id: string; intent: Intent; entry: SentEntry }[];
}

/** The two halves of clearing any call, which each member goes through. */
export interface Clearing {
  check: Check;
  commit(txn: ItemTransaction, checked: Checked, probe: boolean, combined?: CombinedCall): Promise<Intent>;
}

type DeliverStep = Extract<Next, { kind: 'deliver' }>;

const REUNION_WAIT_MS = 2000;

/**
 * An item for a batch endpoint first joins its cohort in the target's line. The dispatcher wakes one of them for each
 * slot, and that one takes the others along. Gives nothing where the item waits or has another step. Throws TemplateError.
 */
export async function gather(
  txn: ItemTransaction,
  checked: Checked,
  clearing: Clearing,
): Promise<Gathered | Wait | undefined> {
  const { db, deps, item, now } = txn;
  const next = txn.progress.next as DeliverStep;
  const leader = memberOf(txn, checked);
  const limits = limitsOfLane(deps.config, laneOf(deps.config, item)) as Limits;
  const gate = await gateOf(db, limits, now);
  if (next.cohort !== leader.cohort) {
    txn.setNext({ ...next, cohort: leader.cohort });
    // Behind a pause or a breaker, it is the slot that says what the item waits for.
    if (breakerState(breakerOf(gate, limits.target), now) === 'closed')
      return hold(txn, { for: 'target', on: limits.target, reason: `waiting for a batch to ${limits.target}` });
  }

  const company = new Company(leader, clearing.check);
  const foreseen = admit(gate, limits, item.id, deps.now());
  const gathered = await depart(company, leader, limits, foreseen.kind === 'go' && !foreseen.probe, clearing);
  await company.save();
  return gathered;
}

/** Where the slot looks free the others are checked first, so that the gate is locked last and the call leaves on time. */
async function depart(
  company: Company,
  leader: Member,
  limits: Limits,
  looksFree: boolean,
  { commit }: Clearing,
): Promise<Gathered | Wait | undefined> {
  const { txn, target, input, repeats } = leader;
  if (repeats) {
    const found = await company.reunite(repeats.ids);
    if (found !== 'whole') return found === 'later' ? comeBackLater(txn) : goOnAlone(txn);
  } else if (looksFree) await company.fill();
  const slot = await takeSlot(txn, limits);
  if (!slot || isWait(slot)) return slot;
  // A probe risks one item, and no more.
  if (!repeats && !looksFree && !slot.probe) await company.fill();

  const key = repeats?.key ?? randomUUID();
  const combined = key === input.key ? undefined : combinedCall(key, company.members);
  const entries = company.members.map(({ entry }) => entry);
  const call = prepareCombined(target, entries, input, key);
  const members: Gathered['members'] = [];
  for (const member of company.members) {
    const intent = await commit(member.txn, member, slot.probe, combined);
    members.push({ id: member.txn.item.id, intent, entry: { ...member.entry, knownErrors: refusalsMet(member.txn) } });
  }
  return { call, target, limits, intent: txn.progress.intent as Intent, members };
}

function combinedCall(key: string, members: Member[]): CombinedCall {
  const { idempotency, body } = (members[0] as Member).target;
  return {
    key,
    size: members.length,
    ids: idempotency === 'key' ? members.map(({ txn }) => txn.item.id) : undefined,
    carriesOwnKeys: placeholdersIn(body).some(([root]) => root === 'key') || undefined,
  };
}

function comeBackLater(txn: ItemTransaction): undefined {
  const notBefore = txn.now + REUNION_WAIT_MS * (1 + txn.deps.random());
  txn.setNext({ ...(txn.progress.next as DeliverStep), notBefore, cohort: undefined });
}

/** The key protects it no longer, so the policy turns to the verify request or to a person. */
async function goOnAlone(txn: ItemTransaction): Promise<undefined> {
  txn.doubt({ kind: 'parted' });
  await callNow(txn);
}
