import { classify } from '../../domain/classify/classify.js';
import { CATEGORY_DEFAULTS, type Verdict } from '../../domain/classify/verdict.js';
import type { FailureError } from '../../domain/failure.js';
import { tryParseJson } from '../../domain/json/text.js';
import { pause } from '../../domain/pace/gate.js';
import { identify } from '../../domain/recovery/fingerprint.js';
import { currentError, currentPayload } from '../../domain/recovery/item.js';
import { sendersKey } from '../../domain/recovery/keys.js';
import { type Category, graver } from '../../domain/words.js';
import { changeGate } from '../../store/gates.js';
import { joinIncident } from '../../store/incidents.js';
import { recall } from '../analysis/memory.js';
import { claimSendersKey } from '../calls/senders-key.js';
import type { ItemTransaction } from '../item-transaction.js';
import { kindFor } from '../kinds.js';
import { laneOf, limitsOfLane } from '../lanes.js';

/** The sender may have a quota of its own, so its word pauses the target only for so long. */
const LONGEST_SENDERS_PAUSE_MS = 5 * 60_000;

/** A payload's values are taken out of the incident's title. Parsed, a large one takes many times its size in memory. */
const LARGEST_COMPARED_PAYLOAD = 64 * 1024;

export function verdictOn({ deps }: ItemTransaction, error: FailureError, at: number): Verdict {
  return classify(error, { now: at, rules: deps.config.rules });
}

/** For a fault that Reprise finds by itself, with no call made. */
export function ownVerdict(category: Category, rule: string): Verdict {
  const { severity } = CATEGORY_DEFAULTS[category];
  const facts = { retryAfterMs: null, outcome: 'not_performed', alreadyExists: false } as const;
  return { category, action: 'escalate', severity, rule, settled: true, ...facts };
}

/** Classifies the error that the sender reported. Its call counts like one of Reprise's own. */
export async function diagnoseReport(txn: ItemTransaction): Promise<void> {
  const { item, deps, now } = txn;
  const kind = kindFor(item, deps);
  if (kind?.diagnose) return kind.diagnose(txn);
  const verdict = item.verdict ?? verdictOn(txn, item.error, item.receivedAt);
  if (verdict.outcome === 'unknown') {
    const since = Math.min(item.occurredAt ?? Infinity, item.receivedAt);
    const { target } = txn;
    txn.doubt({
      kind: 'outcome_unknown',
      at: since,
      key: sendersKey(item),
      route: item.details.route ?? target?.route,
    });
    if (target) await claimSendersKey(txn, target);
  }
  const limits = limitsOfLane(deps.config, laneOf(deps.config, item));
  const pauseMs = item.receivedAt + Math.min(verdict.retryAfterMs ?? 0, LONGEST_SENDERS_PAUSE_MS) - now;
  if (limits && pauseMs > 0 && verdict.action === 'retry' && txn.settings.mode !== 'shadow') {
    await changeGate(txn.db, limits.gate, (gate) => pause(gate, pauseMs, now));
  }
  await diagnose(txn, item.error, verdict, item.receivedAt);
}

/** Makes this the error being dealt with, and files the item under its incident. */
export async function diagnose(
  txn: ItemTransaction,
  error: FailureError,
  ruled: Verdict,
  failedAt: number,
): Promise<void> {
  const { item } = txn;
  const text = currentPayload(item) ?? '';
  const payload = text.length <= LARGEST_COMPARED_PAYLOAD ? tryParseJson(text) : undefined;
  const where = { source: item.source, target: txn.targetName, tenant: item.details.tenant };
  const identity = identify(where, ruled.category, error, payload);
  const { fingerprint, target, category, fields } = identity;

  // The sender and the target word the same fault differently, and one fault must stay one incident.
  const { fault } = item.progress;
  const same = fault?.category === category && fault.target === target && sameFields(fault.fields, fields);
  // Words that the rules cannot read may be another fault. Only a model could tell, in an incident of their own.
  const isVague = category === 'unknown' || (category === 'validation' && fields.length === 0);
  const stays = same && (ruled.settled || (!txn.deps.claude && !isVague));

  const verdict = await recall(txn, stays ? fault.fingerprint : fingerprint, ruled);
  const severity = graver(verdict.severity, txn.settings.severity);
  txn.update({ verdict, severity, lastError: error === item.error ? undefined : error });
  txn.setProgress({ failedAt, consulted: undefined });
  const doubt = verdict.outcome === 'unknown' ? '; the call may have taken effect' : '';
  txn.note('classified', `${verdict.category}, by the rule ${verdict.rule}${doubt}`);
  if (stays) return;
  const incident = { ...identity, category: verdict.category };
  txn.update({ incidentId: await joinIncident(txn.db, incident, severity, txn.now) });
  txn.setProgress({ fault: { fingerprint, target, category, fields } });
}

/** Classifies the item's current error anew, once a repair has been taken back. */
export function rediagnose(txn: ItemTransaction, failedAt: number): Promise<void> {
  const error = currentError(txn.item);
  return diagnose(txn, error, verdictOn(txn, error, txn.now), failedAt);
}

/** An error that names no field is taken to be about the same ones as before. */
export function sameFields(before: readonly string[], now: readonly string[]): boolean {
  return now.length === 0 || (now.length === before.length && now.every((field) => before.includes(field)));
}
