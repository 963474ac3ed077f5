import { FEATURES } from '../../../features/index.js';
import type { BatchView } from '../../../recovery/views/batches.js';
import type { IncidentView } from '../../../recovery/views/incidents.js';
import { printAnalysis, printFacts, printProposal, printSection, tally } from './sections.js';

export function printIncident(incident: IncidentView): void {
  const { calls, inputTokens, outputTokens, costUsd } = incident.spend;
  printFacts({
    Incident: incident.id,
    Title: incident.title,
    Items: tally(incident.counts),
    Proposals: tally(incident.proposals),
    Warning: incident.marked > 0 && `${incident.marked} of them have a call that may have taken effect.`,
    Source: incident.source,
    Target: incident.target,
    Category: `${incident.category}, severity ${incident.severity}`,
    Seen: `${incident.firstSeenAt} to ${incident.lastSeenAt}`,
    Claude: calls > 0 && `${calls} calls, ${inputTokens + outputTokens} tokens, $${costUsd.toFixed(4)}`,
    Example: incident.exampleId,
  });
  printAnalysis(incident.analysis);
  printSection('Runbook', incident.runbook?.trim().split('\n') ?? []);
  printSection(
    'Like this one',
    incident.similar.map(({ id, title, resolution }) => `${id}  ${title}. ${resolution}`),
  );
  printSection(
    'Repairs',
    incident.repairs.map(({ id, state, description }) => `${id}  ${state}: ${description}`),
  );
  printSection(
    'Decisions',
    incident.batches.map((batch) => `${batch.id}  ${progressOf(batch)}`),
  );
  if (incident.proposal) printProposal(incident.proposal, incident.id, FEATURES);
}

export function progressOf({ decision, by, items, applied, pending, skipped, cancelled, statuses }: BatchView): string {
  const rest = tally(
    Object.fromEntries(Object.entries({ pending, skipped, cancelled }).filter(([, count]) => count > 0)),
  );
  const now = applied > 0 ? ` (${tally(statuses)})` : '';
  return `${decision} by ${by}: applied to ${applied} of ${items}${now}${rest && `; ${rest}`}`;
}
