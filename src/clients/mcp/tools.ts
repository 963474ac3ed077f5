import { z } from 'zod';
import { REQUEST_STATES, type RequestAction, requestReason } from '../../domain/requests.js';
import { CATEGORIES, STATUSES } from '../../domain/words.js';
import { callApi } from '../cli/api.js';
import type { Scoped } from './profiles.js';

export interface Tool<Input = unknown> extends Scoped {
  description: string;
  input: z.ZodType<Input>;
  /** `client` is the name that the MCP client gave itself. */
  call(input: Input, client: string): Promise<unknown>;
}

type Query = Record<string, string | number | string[] | undefined>;

/** Ids go into a path, so nothing in one may lead to another route. */
const id = (what: string): z.ZodString =>
  z
    .string()
    .regex(/^[\w-]{1,100}$/, `must be the id of ${what}`)
    .describe(`The id of ${what}`);
const failureId = id('a failure');
const version = z
  .int()
  .min(0)
  .optional()
  .describe("The item's version as you read it. Refused if it has changed since");
const moment = z.string().max(40).optional();
const filters = {
  status: z.array(z.enum(STATUSES)).min(1).optional(),
  category: z.array(z.enum(CATEGORIES)).min(1).optional(),
  source: z.string().max(500).optional(),
  target: z.string().max(500).optional(),
  since: moment.describe('A time in ISO 8601'),
  until: moment.describe('A time in ISO 8601'),
  limit: z.int().min(1).max(50).default(20),
  cursor: z.string().max(20).optional().describe('The nextCursor of the page before'),
};

/** `path` may hold `{id}`. The rest of the input is the query. */
function reader(name: string, path: string, description: string, shape: z.ZodRawShape = {}): Tool {
  const call = ({ id, ...given }: Query): Promise<unknown> => {
    const query = Object.fromEntries(Object.entries(given).map(([key, value]) => [key, value?.toString()]));
    return callApi('GET', path.replace('{id}', String(id)), { query });
  };
  return { name, profile: 'analyst', description, input: z.strictObject(shape), call };
}

/** The only kind of tool that writes, and all that it can write is a request. */
function asker(name: string, action: RequestAction, what: string): Tool {
  const call = ({ id, ...asked }: { id: string; reason: string; version?: number }, client: string): Promise<unknown> =>
    callApi('POST', `/v1/failures/${id}/requests`, { body: { action, ...asked, actor: `assistant in ${client}` } });
  const description = `Ask a person ${what} This only files a request: nothing happens unless a person approves it, which you cannot do. The item must be awaiting approval or a dead letter.`;
  return {
    name,
    profile: 'operator',
    description,
    input: z.strictObject({ id: failureId, reason: requestReason, version }),
    call,
  };
}

export const TOOLS: readonly Tool[] = [
  reader(
    'get_stats',
    '/v1/stats',
    'What needs a person now, and the self-healing rate, time to recover and worst sources of a period.',
    {
      since: moment.describe('A time in ISO 8601, or an age such as 7d. The default is 24h'),
      until: moment,
    },
  ),
  reader(
    'list_incidents',
    '/v1/incidents',
    'List incidents, newest first. An incident is the failures that share one fault, so start here.',
    filters,
  ),
  reader(
    'get_incident',
    '/v1/incidents/{id}',
    'One incident: its diagnosis, proposal, repairs and similar past incidents.',
    { id: id('an incident') },
  ),
  reader('list_failures', '/v1/failures', 'List failed items, newest first.', {
    ...filters,
    incident: id('an incident').optional(),
  }),
  reader(
    'get_failure',
    '/v1/failures/{id}',
    'One item: its error, payload, attempts, diagnosis, proposal and timeline.',
    { id: failureId },
  ),
  reader('list_targets', '/v1/targets', "Each target's pace, circuit breaker and credential state."),
  reader(
    'get_n8n_workflow',
    '/v1/failures/{id}/n8n/workflow',
    "The n8n workflow behind a failure: nodes, parameters, connections and lint's findings.",
    { id: failureId },
  ),
  reader(
    'list_n8n_executions',
    '/v1/failures/{id}/n8n/executions',
    'The latest executions of the n8n workflow behind a failure.',
    {
      id: failureId,
      status: z.enum(['error', 'crashed', 'running', 'waiting', 'success']).optional(),
      limit: filters.limit,
    },
  ),
  reader(
    'get_n8n_execution',
    '/v1/failures/{id}/n8n/execution',
    "The n8n execution behind a failure: the error, the failed node's input and each node's first items.",
    {
      id: failureId,
      execution: id('another execution of the same workflow').optional(),
    },
  ),
  reader('list_requests', '/v1/requests', 'Requests for a retry, a dismissal or a fix, and what a person answered.', {
    failure: failureId.optional(),
    state: z.array(z.enum(REQUEST_STATES)).min(1).optional(),
    limit: filters.limit,
  }),
  asker('request_retry', 'retry', 'to retry an item, or to replay a dead letter.'),
  asker('request_dismissal', 'dismiss', 'to close an item without delivering it.'),
  asker('request_fix', 'fix', 'to have Reprise draft a fix for the n8n workflow behind an item.'),
];
