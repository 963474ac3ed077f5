import type { Config } from '../../config/schema.js';
import type { Verdict } from '../../domain/classify/verdict.js';
import { advised, stillHolds } from '../../domain/recovery/advice.js';
import { limitsOf } from '../../services/claude/limits.js';
import { claimAnalysis, findIncident } from '../../store/incidents.js';
import type { ItemTransaction } from '../item-transaction.js';
import { hold } from '../lifecycle/hold.js';
import { PACE_PATIENCE_MS } from './models.js';

/** Long enough to wait for, and hear from, the model and its fallback. */
export function analysisLeaseMs({ claude }: Config): number {
  const slower = Math.max(claude.timeout, claude.fallback?.timeout ?? 0);
  return 2 * (limitsOf({ effort: claude.effort, timeoutMs: slower }).timeoutMs + PACE_PATIENCE_MS) + 10_000;
}

/**
 * Takes in the incident's analysis and returns true. Where there is none yet, the item becomes the one that asks
 * Claude, or waits for the one that does.
 */
export async function consult(txn: ItemTransaction): Promise<boolean> {
  const { db, item, deps, now } = txn;
  const incident = await findIncident(db, item.incidentId ?? '');
  const analysis = incident?.analysis;
  if (!incident || stillHolds(analysis, now)) {
    txn.setProgress({ consulted: item.incidentId });
    const verdict = analysis && advised(item.verdict as Verdict, analysis, deps.config.claude.minConfidence);
    if (verdict && verdict !== item.verdict) {
      txn.update({ verdict });
      txn.note('classified', `${verdict.category}, on Claude's advice to ${verdict.action}`);
    }
    if (analysis?.note) txn.note('rules', analysis.note);
    return true;
  }
  txn.setNext({ kind: 'analyse' });
  const claim = { analyst: item.id, until: now + analysisLeaseMs(deps.config), replacing: incident.analysis };
  if (!(await claimAnalysis(db, incident.id, claim, now))) {
    hold(txn, { for: 'analysis', on: incident.id, reason: `waiting for the analysis of ${incident.id}` });
  }
  return false;
}
