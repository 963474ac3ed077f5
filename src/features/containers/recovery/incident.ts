import { digest } from '../../../domain/digest.js';
import { graver } from '../../../domain/words.js';
import type { ItemTransaction } from '../../../recovery/item-transaction.js';
import { joinIncident } from '../../../store/incidents.js';
import { DIAGNOSES } from '../rules/remedies/diagnoses.js';
import { faultOf } from './job.js';

/** Files the item under the incident of its class and place. */
export async function fileFault(txn: ItemTransaction): Promise<void> {
  const { source } = txn.item;
  const fault = faultOf(txn.item);
  const { category, severity: usual } = DIAGNOSES[fault.class];
  const severity = graver(usual, txn.settings.severity);
  const title = `${fault.class} on ${fault.workload ?? fault.place}`;
  const identity = { fingerprint: digest(['fault', fault.class, fault.place]), source, category, title, fields: [] };
  txn.update({ severity, incidentId: await joinIncident(txn.db, identity, severity, txn.now) });
}
