import { actionOf } from '../../domain/classify/rule.js';
import { isBuiltInRule } from '../../domain/classify/rules/ids.js';
import { CATEGORY_DEFAULTS, type Verdict } from '../../domain/classify/verdict.js';
import type { Action, Category, FinalStatus } from '../../domain/words.js';
import { findIncident, latestItemId } from '../../store/incidents.js';
import { findItem } from '../../store/items.js';
import { deleteModelsVerdict, findVerdict, setIncidentCategory, storeVerdict } from '../../store/verdicts.js';
import { type Deps, notFound, Refusal } from '../deps.js';
import type { ItemTransaction } from '../item-transaction.js';

/** The `rule` of a verdict that is not the rules' own. */
const ADVISED = 'claude';
const REMEMBERED = 'remembered';
const CORRECTED = 'corrected';

/**
 * The verdict as a person has corrected it, or as the model has settled it before. Neither has a say on whether the
 * call took effect, and a rule in the config outranks both.
 */
export async function recall({ db }: ItemTransaction, fingerprint: string, verdict: Verdict): Promise<Verdict> {
  const known = isBuiltInRule(verdict.rule) ? await findVerdict(db, fingerprint) : undefined;
  if (!known || (verdict.settled && known.correctedBy === undefined)) return verdict;
  const { category, action, correctedBy } = known;
  const severity = category === verdict.category ? verdict.severity : CATEGORY_DEFAULTS[category].severity;
  const rule = correctedBy === undefined ? REMEMBERED : CORRECTED;
  return { ...verdict, category, action, severity, rule, settled: true };
}

/**
 * The model is shown right where its action recovers an item with no person's help, or a person agrees to escalate.
 * A remembered action that ends in a dead letter is forgotten, so that the model is asked again.
 */
export async function learnFromEnd(txn: ItemTransaction, status: FinalStatus, isAgreed: boolean): Promise<void> {
  const { verdict, incidentId, progress } = txn.item;
  const fingerprint = progress.fault?.fingerprint;
  if (!verdict || !fingerprint || !incidentId) return;
  const { rule, category, action } = verdict;
  const isConfirmed = action === 'escalate' ? isAgreed : status === 'recovered' && !progress.seen;
  if (rule === ADVISED && isConfirmed && category !== 'unknown')
    await storeVerdict(txn.db, { fingerprint, incidentId, category, action, createdAt: txn.now });
  else if (rule === REMEMBERED && action !== 'escalate' && status === 'dead_lettered')
    await deleteModelsVerdict(txn.db, fingerprint);
}

/** A person says what an incident's fault is. It holds from the next time that any item meets that fault. */
export async function correctVerdict(
  { db, now }: Deps,
  incidentId: string,
  correction: { category: Category; action?: Action; by: string },
): Promise<{ id: string; category: Category; action: Action }> {
  const incident = await findIncident(db, incidentId);
  if (!incident) throw notFound('incident', incidentId);
  const rule = (await findItem(db, (await latestItemId(db, incidentId)) ?? ''))?.verdict?.rule ?? CORRECTED;
  if (rule.startsWith('config:')) throw new Refusal(409, `The rule ${rule} decides it. Change that in the config.`);
  if (!isBuiltInRule(rule) && ![ADVISED, REMEMBERED, CORRECTED].includes(rule))
    throw new Refusal(409, `Reprise found this fault itself (${rule}), so there is no reading of an error to correct.`);

  const { category, by: correctedBy } = correction;
  const action = actionOf(correction);
  const { fingerprint } = incident;
  return db.transaction(async (tx) => {
    await setIncidentCategory(tx, incidentId, category);
    const id = await storeVerdict(tx, { fingerprint, incidentId, category, action, correctedBy, createdAt: now() });
    return { id, category, action };
  });
}
