import { actor, callApi, isIncidentId, pathOf, poll } from '../../../clients/cli/api.js';
import { UsageError } from '../../../clients/cli/errors.js';
import { print, printJson, say } from '../../../clients/cli/output.js';
import { printProposal } from '../../../clients/cli/show/sections.js';
import type { FailureView } from '../../../recovery/views/failure.js';
import type { FixView } from '../views/fix.js';
import { explainProposal, fixLine } from './show.js';

interface Options {
  wait: boolean;
  json?: boolean;
}

const PATIENCE_MS = 10 * 60_000;

export async function fix(id: string, options: Options): Promise<void> {
  if (isIncidentId(id)) throw new UsageError(`Name one of its failures. See: reprise list --incident ${id}`);
  const asked = await callApi<FixView>('POST', `${pathOf(id)}/fix`, { body: { actor: actor() } });
  if (!options.wait) return tell(asked, options);
  say(`Claude is drafting ${asked.id}. Nothing is changed until you approve it.`);
  const drafted = await untilPast(asked);
  if (options.json) printJson(drafted);
  if (drafted.state !== 'proposed')
    throw new Error(`There is no fix to approve. ${drafted.problem ?? fixLine(drafted)}`);
  const { proposal } = await callApi<FailureView>('GET', pathOf(id));
  if (proposal && !options.json) printProposal(proposal, id, [{ explainProposal }]);
}

export async function rollback(id: string, options: Options): Promise<void> {
  const asked = await callApi<FixView>('POST', `${pathOf(id, 'fixes')}/rollback`, { body: { actor: actor() } });
  if (!options.wait) return tell(asked, options);
  const ended = await untilPast(asked);
  if (options.json || ended.state === 'rolled_back') tell(ended, options);
  if (ended.state !== 'rolled_back') throw new Error(fixLine(ended));
}

function tell(view: FixView, { json }: Options): void {
  if (json) printJson(view);
  else print(fixLine(view));
}

/** Until a worker has moved it on, or has met a problem. */
async function untilPast({ id, state }: FixView): Promise<FixView> {
  const view = await poll<FixView>(pathOf(id, 'fixes'), (now) => now.state !== state || !!now.problem, PATIENCE_MS);
  if (view) return view;
  throw new Error(`${id} is still ${state.replace('_', ' ')}, and goes on. Check that a worker is running.`);
}
