import type { Command } from 'commander';
import type { FailureView } from '../../../recovery/views/failure.js';
import type { IncidentView } from '../../../recovery/views/incidents.js';
import { callApi, isIncidentId, pathOf, poll } from '../api.js';
import { printJson } from '../output.js';
import { printFailure } from '../show/failure.js';
import { printIncident } from '../show/incident.js';

export function showCommand(program: Command): void {
  program
    .command('show')
    .description("Show a failure's timeline, or an incident's diagnosis")
    .argument('<id>', 'a failure or an incident')
    .option('--json', 'print JSON')
    .action(async (id: string, { json }: { json?: boolean }) => {
      const view = await callApi('GET', pathOf(id));
      if (json) printJson(view);
      else if (isIncidentId(id)) printIncident(view as IncidentView);
      else printFailure(view as FailureView);
    });
  program
    .command('analyse')
    .description('Ask Claude for a new diagnosis of an incident')
    .argument('<incident>')
    .action(analyse);
}

const ANALYSIS_PATIENCE_MS = 120_000;

async function analyse(id: string): Promise<void> {
  const path = pathOf(id, 'incidents');
  const before = await callApi<IncidentView>('GET', path);
  await callApi('POST', `${path}/analysis`);
  const isNew = ({ analysis }: IncidentView): boolean => analysis.at !== before.analysis.at;
  const incident = await poll(path, isNew, ANALYSIS_PATIENCE_MS);
  if (!incident) throw new Error(`No worker has made the analysis yet. It will appear in: reprise show ${id}`);
  printIncident(incident);
  if (incident.analysis.note) process.exitCode = 1;
}
