import { z } from 'zod';
import { CATEGORIES, STATUSES } from '../../../domain/words.js';
import { limiter } from '../../../recovery/share.js';
import { viewFailure } from '../../../recovery/views/failure.js';
import { viewFailures } from '../../../recovery/views/failures.js';
import { viewShadow } from '../../../recovery/views/shadow.js';
import { filterValues } from '../../../store/listing.js';
import { anyOf, paging, time } from '../input.js';
import { failureReply, failuresReply } from '../replies/failures.js';
import { type Route, route } from '../route.js';

export const failureFilter = z
  .strictObject({
    status: anyOf(STATUSES),
    source: z.string(),
    target: z.string(),
    category: anyOf(CATEGORIES),
    incident: z.string(),
    since: time,
    until: time,
    tenant: z.string(),
    assignee: z.string(),
    q: z.string().trim().max(200).describe('Words that must all occur'),
  })
  .partial();

/** An item's view holds its payloads several times over. */
const fewAtOnce = limiter(4);

export const failureRoutes: Route[] = [
  route({
    method: 'GET',
    path: '/v1/failures',
    summary: 'List items, newest first',
    role: 'viewer',
    query: z.object({ ...failureFilter.shape, ...paging }),
    returns: failuresReply,
    handle: ({ deps, query: { limit, cursor, ...filter } }) => viewFailures(deps, filter, limit, cursor),
  }),
  route({
    method: 'GET',
    path: '/v1/failures/{id}',
    summary: 'One item, with its attempts, proposal, analysis and timeline',
    role: 'viewer',
    returns: failureReply,
    handle: ({ deps, id }) => fewAtOnce(() => viewFailure(deps, id)),
  }),
  route({
    method: 'GET',
    path: '/v1/filters',
    summary: 'The sources, targets and assignees that the lists can be filtered by',
    role: 'viewer',
    returns: z.record(z.enum(['sources', 'targets', 'assignees']), z.array(z.string())),
    handle: ({ deps }) => filterValues(deps.db),
  }),
  route({
    method: 'GET',
    path: '/v1/shadow',
    summary: "Shadow mode's proposals beside what people then chose",
    role: 'viewer',
    query: z.object({ since: time.optional() }),
    handle: async ({ deps, query }) => ({ items: await viewShadow(deps, query.since ?? 0) }),
  }),
];
