import type { Command } from 'commander';
import type { RequestView } from '../../../domain/requests.js';
import { actor, callApi } from '../api.js';
import { UsageError } from '../errors.js';
import { print, printJson, printTable, say } from '../output.js';
import { versionOption } from '../seen.js';
import { folded, printFacts, printSection } from '../show/sections.js';

type Options = { json?: boolean; note?: string; acceptRisk?: boolean; ifVersion?: number };

export function requestCommands(program: Command): void {
  const requests = program.command('requests').description('List, approve and reject what assistants have asked for');
  requests
    .command('list', { isDefault: true })
    .description('List the requests that wait for a person')
    .option('--all', 'also those that are answered or have lapsed')
    .option('--failure <id>', "only this item's")
    .option('--json', 'print JSON')
    .action(list);

  const onOne = (name: string, description: string): Command =>
    requests.command(name).description(description).argument('<id>', 'a request').option('--json', 'print JSON');
  onOne('show', 'Show a request with the whole of its reason').action(show);
  onOne('approve', 'Carry the request out, as your own decision')
    .option('--note <text>', 'a note for the record')
    .addOption(versionOption())
    .option('--accept-risk', 'retry although a call may have taken effect')
    .action((id: string, options: Options) => answer('approve', id, options));
  onOne('reject', 'Refuse the request, and leave the item as it is')
    .option('--note <text>', 'a note, which the assistant can read')
    .action((id: string, options: Options) => answer('reject', id, options));
}

async function list({ all, failure, json }: { all?: boolean; failure?: string; json?: boolean }): Promise<void> {
  const query = { failure, state: all ? undefined : 'pending', limit: 1000 };
  const reply = await callApi<{ items: RequestView[] }>('GET', '/v1/requests', { query });
  if (json) return printJson(reply);
  if (reply.items.length === 0) return say(all ? 'No requests.' : 'No request waits for a person.');
  printTable(
    ['id', 'state', 'action', 'failure', 'source', 'reason'],
    reply.items.map(({ id, state, action, failureId, source, reason }) => [
      id,
      state,
      action,
      failureId,
      source,
      reason,
    ]),
  );
}

async function show(id: string, { json }: Options): Promise<void> {
  const request = await callApi<RequestView>('GET', requestPath(id));
  if (json) return printJson(request);
  const { state, action, answeredBy, marked } = request;
  printFacts({
    Request: `${request.id}: ${action} ${request.failureId}`,
    State: answeredBy ? `${state} by ${answeredBy}` : state,
    Version: request.version,
    Warning: marked && action === 'retry' && 'A call may have taken effect. Sending it again could repeat that.',
    Asked: `${request.askedAt}, by ${request.askedBy}`,
    Note: request.note,
  });
  printSection("Reason, in the asker's words", folded(request.reason, 110));
}

async function answer(decision: string, id: string, { json, note, acceptRisk, ifVersion }: Options): Promise<void> {
  const version = ifVersion ?? (await callApi<RequestView>('GET', requestPath(id))).version;
  const body = { decision, version, note, acceptRisk, actor: actor() };
  const request = await callApi<RequestView>('POST', `${requestPath(id)}/decision`, { body });
  if (json) printJson(request);
  else print(`${request.id} is ${request.state}. To see the item: reprise show ${request.failureId}`);
}

function requestPath(id: string): string {
  if (!/^req_\w+$/.test(id)) throw new UsageError(`"${id}" is not a request's id. See reprise requests.`);
  return `/v1/requests/${id}`;
}
