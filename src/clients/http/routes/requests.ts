import { z } from 'zod';
import { REQUEST_ACTIONS, REQUEST_STATES, requestReason, requestSchema } from '../../../domain/requests.js';
import { answerRequest, ask, viewRequest, viewRequests } from '../../../recovery/requests.js';
import { actor, nameOf } from '../actor.js';
import { anyOf, paging } from '../input.js';
import { type Route, route } from '../route.js';
import { version } from '../seen.js';

export const requestRoutes: Route[] = [
  route({
    method: 'POST',
    path: '/v1/failures/{id}/requests',
    summary: 'Ask a person for a retry, a dismissal or a workflow fix. Nothing is done until an operator approves',
    role: 'viewer',
    status: 202,
    body: z.strictObject({
      action: z.enum(REQUEST_ACTIONS, `must be one of ${REQUEST_ACTIONS.join(', ')}`),
      reason: requestReason,
      version,
      actor,
    }),
    returns: requestSchema,
    handle: ({ deps, id, body: { actor, ...asked }, caller }) => ask(deps, id, { ...asked, by: nameOf(caller, actor) }),
  }),
  route({
    method: 'GET',
    path: '/v1/requests',
    summary: 'List requests, newest first',
    role: 'viewer',
    query: z.object({ failure: z.string().optional(), state: anyOf(REQUEST_STATES).optional(), limit: paging.limit }),
    returns: z.object({ items: z.array(requestSchema) }),
    handle: async ({ deps, query: { limit, ...filter } }) => ({ items: await viewRequests(deps, filter, limit) }),
  }),
  route({
    method: 'GET',
    path: '/v1/requests/{id}',
    summary: 'One request',
    role: 'viewer',
    returns: requestSchema,
    handle: ({ deps, id }) => viewRequest(deps, id),
  }),
  route({
    method: 'POST',
    path: '/v1/requests/{id}/decision',
    summary: 'Approve a request, which carries it out, or reject it, which leaves the item as it is',
    role: 'operator',
    body: z.object({
      decision: z.enum(['approve', 'reject'], 'must be approve or reject'),
      version,
      note: z.string().max(4000).optional(),
      acceptRisk: z.boolean().optional().describe('Needed to retry an item whose call may have taken effect'),
      actor,
    }),
    returns: requestSchema,
    handle: ({ deps, id, body: { actor, ...answer }, caller }) =>
      answerRequest(deps, id, { ...answer, by: nameOf(caller, actor), via: caller.via }),
  }),
];
