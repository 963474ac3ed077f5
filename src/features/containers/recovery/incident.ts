import { digest } from '../../../domain/digest.js';
import { graver } from '../../../domain/words.js';
import type { Turn } from '../../../recovery/item-transaction.js';
import { joinIncident } from '../../../store/incidents.js';
import { DIAGNOSES } from '../rules/remedies/diagnoses.js';
import { faultOf } from './job.js';

/** Files the item under the incident of its class and place. */
export async function fileFault(turn: Turn): Promise<void> {
  const { source } = turn.item;
  const fault = faultOf(turn.item);
  const { category, severity: usual } = DIAGNOSES[fault.class];
  const severity = graver(usual, turn.settings.severity);
  const title = `${fault.class} on ${fault.workload ?? fault.place}`;
  const identity = { fingerprint: digest(['fault', fault.class, fault.place]), source, category, title, fields: [] };
  turn.update({ severity, incidentId: await joinIncident(turn.db, identity, severity, turn.now) });
}
