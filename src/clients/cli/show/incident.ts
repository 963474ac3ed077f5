import { stringifyJson } from '../../../domain/json/text.js';
import { readableTitle } from '../../../domain/wording.js';
import { FEATURES } from '../../../features/index.js';
import type { BatchView } from '../../../recovery/views/batches.js';
import type { IncidentView, LinkedIncident } from '../../../recovery/views/incidents.js';
import { printAnalysis, printFacts, printNotes, printProposal, printSection, tally } from './sections.js';

export function printIncident(incident: IncidentView): void {
  const { calls, inputTokens, outputTokens, costUsd } = incident.spend;
  printFacts({
    Incident: incident.id,
    Title: readableTitle(incident.title),
    Items: tally(incident.counts) || 'none left',
    Decided: tally(incident.decided) && `${tally(incident.decided)}, with a decision on its way`,
    Proposals: tally(incident.proposals),
    Warning: incident.marked > 0 && `${incident.marked} of them have a call that may have taken effect.`,
    Source: incident.source,
    Target: incident.target,
    Category: `${incident.category}, severity ${incident.severity}`,
    Seen: `${incident.firstSeenAt} to ${incident.lastSeenAt}`,
    Claude: calls > 0 && `${calls} calls, ${inputTokens + outputTokens} tokens, $${costUsd.toFixed(4)}`,
    Example: incident.exampleId,
  });
  const links = (linked: LinkedIncident[]): string[] =>
    linked.map(({ id, title, counts }) => `${id}  ${tally(counts)}: ${readableTitle(title)}`);
  printSection('Items that failed in another way went to', links(incident.movedTo));
  printSection('Items came from', links(incident.cameFrom));
  printAnalysis(incident.analysis, incident.count > 0 ? incident.status : 'recovered');
  if (incident.analysis.steps.length > 0 && (incident.counts.awaiting_approval || incident.counts.dead_lettered)) {
    const how = `reprise repairs apply ${incident.id} --diagnosis --preview`;
    printSection('The repair that it found', [...incident.analysis.steps.map((step) => stringifyJson(step)), how]);
  }
  printNotes(incident);
  printSection('Runbook', incident.runbook?.trim().split('\n') ?? []);
  printSection(
    'Like this one',
    incident.similar.map(({ id, title, resolution }) => `${id}  ${readableTitle(title)}. ${resolution}`),
  );
  printSection(
    'Repairs',
    incident.repairs.map(({ id, state, description }) => `${id}  ${state}: ${description}`),
  );
  printSection(
    'Decisions',
    incident.batches.map((batch) => `${batch.id}  ${progressOf(batch)}`),
  );
  const isDecided = incident.decided.awaiting_approval === incident.counts.awaiting_approval;
  if (incident.proposal && !isDecided) printProposal(incident.proposal, incident.id, FEATURES);
}

export function progressOf({ decision, by, items, applied, pending, skipped, cancelled, statuses }: BatchView): string {
  const rest = tally(
    Object.fromEntries(Object.entries({ pending, skipped, cancelled }).filter(([, count]) => count > 0)),
  );
  const now = applied > 0 ? ` (${tally(statuses)})` : '';
  return `${decision} by ${by}: applied to ${applied} of ${items}${now}${rest && `; ${rest}`}`;
}
