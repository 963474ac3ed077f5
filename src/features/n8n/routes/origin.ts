import { z } from 'zod';
import { type Route, route } from '../../../clients/http/route.js';
import { viewExecution, viewExecutions, viewWorkflow } from '../views/origin.js';

export const n8nOriginRoutes: Route[] = [
  route({
    method: 'GET',
    path: '/v1/failures/{id}/n8n/workflow',
    summary: "The n8n workflow behind an item, with lint's findings and secrets masked",
    role: 'viewer',
    handle: ({ deps, id }) => viewWorkflow(deps, id),
  }),
  route({
    method: 'GET',
    path: '/v1/failures/{id}/n8n/executions',
    summary: 'The latest executions of that workflow',
    role: 'viewer',
    query: z.object({
      status: z.enum(['error', 'crashed', 'running', 'waiting', 'success']).optional(),
      limit: z.coerce.number('must be a number').int().min(1).max(100).default(20),
    }),
    handle: ({ deps, id, query }) => viewExecutions(deps, id, query),
  }),
  route({
    method: 'GET',
    path: '/v1/failures/{id}/n8n/execution',
    summary: 'The execution behind an item, node by node, with secrets masked',
    role: 'viewer',
    query: z.object({ execution: z.string().max(20).optional().describe('Another execution of the same workflow') }),
    handle: ({ deps, id, query }) => viewExecution(deps, id, query.execution),
  }),
];
