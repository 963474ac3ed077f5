import { z } from 'zod';
import { requestAnalysis } from '../../../recovery/analysis/analyse.js';
import { viewAttention } from '../../../recovery/views/attention.js';
import { viewIncident, viewIncidents } from '../../../recovery/views/incidents.js';
import { paging } from '../input.js';
import { attentionReply, incidentReply, incidentsReply } from '../replies/incidents.js';
import { type Route, route } from '../route.js';
import { failureFilter } from './failures.js';
import { verdictRoutes } from './verdicts.js';

export const incidentRoutes: Route[] = [
  route({
    method: 'GET',
    path: '/v1/attention',
    summary: 'What needs a person now, worst first: missing workers, stalled targets and incidents',
    role: 'viewer',
    query: z.object({ limit: paging.limit }),
    returns: attentionReply,
    handle: ({ deps, query }) => viewAttention(deps, query.limit),
  }),
  route({
    method: 'GET',
    path: '/v1/incidents',
    summary: 'List incidents, newest first',
    role: 'viewer',
    query: z.object({ ...failureFilter.omit({ incident: true }).shape, ...paging }),
    returns: incidentsReply,
    handle: ({ deps, query: { limit, cursor, ...filter } }) => viewIncidents(deps, filter, limit, cursor),
  }),
  route({
    method: 'GET',
    path: '/v1/incidents/{id}',
    summary: 'One incident, with its diagnosis, repairs and similar past incidents',
    role: 'viewer',
    returns: incidentReply,
    handle: ({ deps, id }) => viewIncident(deps, id),
  }),
  route({
    method: 'POST',
    path: '/v1/incidents/{id}/analysis',
    summary: 'Ask Claude for a new diagnosis',
    role: 'operator',
    status: 202,
    handle: ({ deps, id }) => requestAnalysis(deps, id).then(() => ({ id })),
  }),
  ...verdictRoutes,
];
