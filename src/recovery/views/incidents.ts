import { CATEGORY_DEFAULTS } from '../../domain/classify/verdict.js';
import type { Category, ProposalKind, Severity, Status } from '../../domain/words.js';
import { findBatches } from '../../store/batches.js';
import {
  countIncidents,
  type IncidentFilter,
  type ItemTally,
  type ListedIncident,
  listIncidents,
  tallyItems,
} from '../../store/incident-listing.js';
import { findIncident, latestItemId } from '../../store/incidents.js';
import { findItem } from '../../store/items.js';
import { type Spend, spendOf } from '../../store/model-calls.js';
import { analysisByRules } from '../analysis/by-rules.js';
import { historyOf, type PastIncident } from '../analysis/history.js';
import { type Deps, notFound } from '../deps.js';
import { type BatchView, batchView } from './batches.js';
import { type ProposalView, proposalView } from './failure.js';
import { type NotesView, viewNotes } from './notes.js';
import { type RepairView, viewRepairs } from './repairs.js';
import { type AnalysisView, analysisView, iso, type Page, pageOf, RULES_ALONE } from './shown.js';

export interface IncidentSummary {
  id: string;
  source: string;
  target: string | null;
  category: Category;
  severity: Severity;
  title: string;
  fields: string[];
  /** The status of its items that most needs attention. */
  status: Status;
  count: number;
  counts: Partial<Record<Status, number>>;
  proposals: Partial<Record<ProposalKind, number>>;
  marked: number;
  assignee: string | null;
  firstSeenAt: string;
  lastSeenAt: string;
}

export interface IncidentView extends IncidentSummary, NotesView {
  analysis: AnalysisView;
  /** Claude is being asked now. */
  analysing: boolean;
  /** One item, by preference one that waits for a person, and its proposal. */
  exampleId: string | null;
  proposal: ProposalView | null;
  runbook: string | null;
  similar: PastIncident[];
  repairs: RepairView[];
  batches: BatchView[];
  spend: Spend;
}

const BY_URGENCY: Status[] = [
  'awaiting_approval',
  'recovering',
  'queued',
  'dead_lettered',
  'compensated',
  'recovered',
  'dismissed',
];

export async function viewIncidents(
  { db }: Deps,
  filter: IncidentFilter,
  limit: number,
  cursor?: number,
): Promise<Page<IncidentSummary>> {
  const [found, total] = await Promise.all([listIncidents(db, filter, limit + 1, cursor), countIncidents(db, filter)]);
  const { rows, nextCursor } = pageOf(found, limit);
  const tallies = await tallyItems(
    db,
    rows.map(({ id }) => id),
  );
  return { items: rows.map((incident) => summaryOf(incident, tallies)), total, nextCursor };
}

export async function viewIncident(deps: Deps, id: string): Promise<IncidentView> {
  const { db, config } = deps;
  const incident = await findIncident(db, id);
  if (!incident) throw notFound('incident', id);
  const example = await findItem(db, (await latestItemId(db, id)) ?? '');
  const { category } = incident;
  const verdict =
    example?.verdict?.category === category
      ? example.verdict
      : { category, ...CATEGORY_DEFAULTS[category], settled: true };
  const batches = await findBatches(db, { incidentId: id });
  return {
    ...summaryOf(incident, await tallyItems(db, [id])),
    ...(await viewNotes(deps, { kind: 'incident', id })),
    analysis: analysisView(incident.analysis ?? analysisByRules(deps, verdict, RULES_ALONE, incident.firstSeenAt)),
    analysing: (incident.analystUntil ?? 0) > deps.now(),
    exampleId: example?.id ?? null,
    proposal: example ? proposalView(deps, example) : null,
    runbook: config.targets.get(incident.target ?? '')?.runbook ?? null,
    similar: await historyOf(db, incident),
    repairs: await viewRepairs(deps, incident.fingerprint),
    batches: await Promise.all(batches.map((batch) => batchView(deps, batch))),
    spend: await spendOf(db, { incidentId: id }),
  };
}

function summaryOf(incident: ListedIncident, allTallies: ItemTally[]): IncidentSummary {
  const { id, source, target = null, category, severity, title, fields, assignee = null } = incident;
  const totals = { count: 0, marked: 0 };
  const counts: IncidentSummary['counts'] = {};
  const proposals: IncidentSummary['proposals'] = {};
  for (const { incidentId, status, proposalKind, items, marked } of allTallies) {
    if (incidentId !== id) continue;
    totals.count += items;
    totals.marked += marked;
    counts[status] = (counts[status] ?? 0) + items;
    if (proposalKind) proposals[proposalKind] = (proposals[proposalKind] ?? 0) + items;
  }
  const status = BY_URGENCY.find((each) => counts[each]) ?? 'recovered';
  const seen = { firstSeenAt: iso(incident.firstSeenAt), lastSeenAt: iso(incident.lastSeenAt) };
  return {
    id,
    source,
    target,
    category,
    severity,
    title,
    fields,
    status,
    ...totals,
    counts,
    proposals,
    assignee,
    ...seen,
  };
}
