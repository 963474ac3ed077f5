import type { Config } from '../../../config/schema.js';
import { stringifyJson } from '../../../domain/json/text.js';
import { arrivalOf, commitArrivals, type Posted, type Receipt } from '../../../recovery/accept.js';
import { checkSource, checkTargets, type Sender } from '../../../recovery/authority.js';
import { readBacklog } from '../../../recovery/backlog.js';
import { type Deps, Refusal } from '../../../recovery/deps.js';
import { inSlices } from '../../../recovery/share.js';
import type { Db } from '../../../store/database.js';
import { targetsOfWorkloads } from '../config.js';
import { searchBody } from '../rules/detection/read-body.js';
import { FAULT_CLASSES, type FaultClass } from '../rules/detection/symptom.js';
import type { Tally } from '../rules/detection/tally.js';
import { type GroupedFault, symptomGrouper } from '../rules/remedies/group.js';
import type { Fleet } from '../rules/remedies/locate.js';
import { itemFor } from '../rules/remedies/sightings.js';
import { addSightings, latestFaults, lockPlace } from '../store/faults.js';

/** The name under `sources` that overrides the mode, the retries, approvals and alerts for container faults. */
const FAULT_SOURCE = 'containers';

export interface FaultReceipt extends Receipt {
  class: FaultClass;
  workload: string | null;
  signals: number;
}

export interface SymptomsReceipt extends Pick<Tally, 'entries' | 'skipped'> {
  /** Symptoms older than `maxSignalAge`, which make no item. */
  stale: number;
  faults: FaultReceipt[];
}

type Posting = Pick<Posted, 'sender' | 'refusalIfNew'>;

export function fleetOf({ containers }: Config): Fleet {
  return containers ?? { workloads: new Map(), trustNamesInText: false };
}

/** Commits the faults in a body. One that has an item already is added to it, so a body may safely be sent again. */
export async function acceptSymptoms(
  deps: Deps,
  body: Uint8Array,
  { workload, ageMs = 0 }: { workload?: string; ageMs?: number },
  sender?: Sender,
): Promise<SymptomsReceipt> {
  const { config } = deps;
  const fleet = fleetOf(config);
  if (sender) checkSymptoms(config, sender, workload);
  if (workload !== undefined && !fleet.workloads.has(workload))
    throw new Refusal(400, 'workload is not listed under containers.workloads in the config.', 'workload');
  const now = deps.now();
  const options = { patterns: config.containers?.patterns, secrets: config.secrets, seenAt: now - ageMs };
  const grouper = symptomGrouper(fleet, workload, now);
  const tally = await inSlices(searchBody(body, options, grouper.add));
  const { groups, stale } = grouper.result();
  const refusalIfNew = (await readBacklog(deps, [FAULT_SOURCE])).refusalFor(FAULT_SOURCE);
  const faults: FaultReceipt[] = [];
  for (const group of groups) {
    const receipt = await deps.db.transaction((db) => file(deps, db, group, now, { sender, refusalIfNew }));
    const { fault, seen } = group;
    faults.push({ ...receipt, class: fault.class, workload: fault.workload ?? null, signals: seen.signals });
  }
  return { entries: tally.entries, skipped: tally.skipped, stale, faults };
}

async function file(deps: Deps, db: Db, group: GroupedFault, now: number, posting: Posting): Promise<Receipt> {
  const { fault, seen, policy } = group;
  await lockPlace(db, fault.place);
  const known = itemFor(seen, await latestFaults(db, fault.place, FAULT_CLASSES), policy);
  const receipt = known
    ? { id: known.id, status: known.status, duplicate: true }
    : await openItem(deps, db, group, now, posting);
  // An effect is counted, but does not say that its cause is still there.
  const added = known && known.class !== fault.class ? { ...known, signals: seen.signals } : seen;
  await addSightings(db, { id: receipt.id, place: fault.place, class: fault.class }, added);
  return receipt;
}

async function openItem(
  deps: Deps,
  db: Db,
  group: GroupedFault,
  now: number,
  { sender, refusalIfNew }: Posting,
): Promise<Receipt> {
  if (refusalIfNew) throw refusalIfNew;
  const { config, log } = deps;
  const { fault, evidence } = group;
  const payload = stringifyJson({ class: fault.class, workload: fault.workload ?? null, subject: fault.subject });
  const report = { source: FAULT_SOURCE, payload, error: { message: evidence, code: fault.class } };
  const { item, ...arrival } = arrivalOf(deps, report, '', now);
  const faultItem = { ...item, details: { fault, postedBy: sender?.name } };
  // The lock on the place has settled that this is no duplicate.
  const [receipt] = await commitArrivals({ db, log, config }, [{ ...arrival, item: faultItem, keyHash: item.id }], now);
  return receipt as Receipt;
}

/** Throws a Refusal unless the sender may post symptoms. They can lead to a remedy for the named workload, or for any where none is named. */
function checkSymptoms(config: Config, sender: Sender, workload: string | undefined): void {
  checkSource(config, sender, FAULT_SOURCE);
  if (!sender.targets) return;
  const workloads = new Map([...(config.containers?.workloads ?? [])].filter(([name]) => name === (workload ?? name)));
  const onlyCallsTargets = workloads.size > 0 && [...workloads.values()].every(({ runtime }) => runtime === 'http');
  if (!onlyCallsTargets && !sender.sources)
    throw new Refusal(403, `The token ${sender.name} may post signals only if its sources list ${FAULT_SOURCE}.`);
  const called = config.containers ? [...targetsOfWorkloads({ ...config.containers, workloads })] : [];
  checkTargets(
    config,
    sender,
    called.map(({ name }) => name),
    'workload',
  );
}
