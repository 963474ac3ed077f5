import { CATEGORY_DEFAULTS } from '../../domain/classify/verdict.js';
import type { Category, ProposalKind, Severity, Status } from '../../domain/words.js';
import { findBatches, tallyPending } from '../../store/batches.js';
import type { Db } from '../../store/database.js';
import {
  type IncidentFilter,
  type ListedIncident,
  listIncidents,
  type MoveTally,
  tallyItems,
  tallyMoves,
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

type Counts = Partial<Record<Status, number>>;

/** Another incident, and how the items stand that went from one of the two to the other. */
export interface LinkedIncident extends NotesView {
  id: string;
  title: string;
  counts: Counts;
}

export interface IncidentSummary {
  id: string;
  source: string;
  target: string | null;
  category: Category;
  severity: Severity;
  title: string;
  fields: string[];
  /** The status of its items that most needs attention. Where all have moved on, of those. */
  status: Status;
  count: number;
  counts: Counts;
  /** Of `counts`: those that a decision is on its way to. */
  decided: Counts;
  /** Items that have left it for another incident, by their status there. */
  moved: Counts;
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
  movedTo: LinkedIncident[];
  cameFrom: LinkedIncident[];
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

const MOST_LINKED = 20;

export async function viewIncidents(
  { db }: Deps,
  filter: IncidentFilter,
  limit: number,
  cursor?: number,
): Promise<Page<IncidentSummary>> {
  const { found, total } = await listIncidents(db, filter, limit + 1, cursor);
  const { rows, nextCursor } = pageOf(found, limit);
  return { items: await summariesOf(db, rows), total, nextCursor };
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
  const batches = await findBatches(db, { incident: id });
  const [summary] = await summariesOf(db, [incident]);
  return {
    ...(summary as IncidentSummary),
    ...(await viewNotes(deps, { kind: 'incident', id })),
    analysis: analysisView(incident.analysis ?? analysisByRules(deps, verdict, RULES_ALONE, incident.firstSeenAt)),
    analysing: (incident.analystUntil ?? 0) > deps.now(),
    exampleId: example?.id ?? null,
    proposal: example ? proposalView(deps, example) : null,
    runbook: config.targets.get(incident.target ?? '')?.runbook ?? null,
    similar: await historyOf(deps, incident),
    movedTo: await linked(deps, await tallyMoves(db, 'origin', [id]), 'destination'),
    cameFrom: await linked(deps, await tallyMoves(db, 'destination', [id]), 'origin'),
    repairs: await viewRepairs(deps, incident.fingerprint),
    batches: await Promise.all(batches.map((batch) => batchView(deps, batch))),
    spend: await spendOf(db, { incidentId: id }),
  };
}

async function linked(deps: Deps, moves: MoveTally[], side: 'origin' | 'destination'): Promise<LinkedIncident[]> {
  const found: LinkedIncident[] = [];
  for (const id of [...new Set(moves.map((move) => move[side]))].slice(0, MOST_LINKED)) {
    const incident = await findIncident(deps.db, id);
    if (!incident) continue;
    const counts = byStatus(moves.filter((move) => move[side] === id));
    found.push({ id, title: incident.title, counts, ...(await viewNotes(deps, { kind: 'incident', id })) });
  }
  return found;
}

function byStatus(tallies: readonly { status: Status; items: number }[]): Counts {
  const counts: Counts = {};
  for (const { status, items } of tallies) counts[status] = (counts[status] ?? 0) + items;
  return counts;
}

export async function summariesOf(db: Db, incidents: readonly ListedIncident[]): Promise<IncidentSummary[]> {
  const ids = incidents.map(({ id }) => id);
  const [held, pending, moves] = await Promise.all([
    tallyItems(db, ids),
    tallyPending(db, ids),
    tallyMoves(db, 'origin', ids),
  ]);
  return incidents.map((incident) => {
    const { id, source, target = null, category, severity, title, fields, assignee = null } = incident;
    const own = held.filter(({ incidentId }) => incidentId === id);
    const totals = { count: 0, marked: 0 };
    const proposals: IncidentSummary['proposals'] = {};
    for (const { proposalKind, items, marked } of own) {
      totals.count += items;
      totals.marked += marked;
      if (proposalKind) proposals[proposalKind] = (proposals[proposalKind] ?? 0) + items;
    }
    const [counts, moved] = [byStatus(own), byStatus(moves.filter(({ origin }) => origin === id))];
    const decided = byStatus(pending.filter(({ incidentId }) => incidentId === id));
    const status = BY_URGENCY.find((each) => (totals.count > 0 ? counts : moved)[each]) ?? 'recovered';
    const about = { id, source, target, category, severity, title, fields };
    const seen = { firstSeenAt: iso(incident.firstSeenAt), lastSeenAt: iso(incident.lastSeenAt) };
    return { ...about, status, ...totals, counts, decided, moved, proposals, assignee, ...seen };
  });
}
