import { z } from 'zod';
import { actor, nameOf } from '../../../clients/http/actor.js';
import { time } from '../../../clients/http/input.js';
import { type Route, route } from '../../../clients/http/route.js';
import { Refusal } from '../../../recovery/deps.js';
import { N8nError } from '../api/errors.js';
import { backfill } from '../recovery/backfill.js';
import { requestFix, requestRollback } from '../recovery/fix.js';
import { viewFix } from '../views/fix.js';

const asker = z.object({ actor });

export const n8nRoutes: Route[] = [
  route({
    method: 'POST',
    path: '/v1/failures/{id}/fix',
    summary: "Have Claude draft a fix to an item's n8n workflow, which then becomes its proposal",
    role: 'operator',
    body: asker,
    status: 202,
    async handle({ deps, id, body, caller }) {
      const fix = await requestFix(deps, id, nameOf(caller, body.actor));
      return viewFix(deps.db, fix.id);
    },
  }),
  route({
    method: 'GET',
    path: '/v1/fixes/{id}',
    summary: 'A fix to an n8n workflow, or the latest one for the item or workflow with this id',
    role: 'viewer',
    handle: ({ deps, id }) => viewFix(deps.db, id),
  }),
  route({
    method: 'POST',
    path: '/v1/fixes/{id}/rollback',
    summary: 'Restore the workflow as it was before the fix, unless someone has edited it since',
    role: 'operator',
    body: asker,
    status: 202,
    handle: async ({ deps, id, body, caller }) =>
      viewFix(deps.db, await requestRollback(deps, id, nameOf(caller, body.actor))),
  }),
  route({
    method: 'POST',
    path: '/v1/n8n/backfill',
    summary: 'Import failed n8n executions that were never reported. Repeat it with nextCursor until that is null',
    role: 'operator',
    body: z.object({
      since: time.optional(),
      workflow: z.string().min(1).max(100).optional().describe("A workflow's id"),
      dryRun: z.boolean().optional(),
      cursor: z
        .string()
        .regex(/^\d{1,16}$/, 'must be the nextCursor of an earlier reply')
        .optional(),
    }),
    handle: ({ deps, body }) =>
      backfill(deps, body).catch((error) => {
        throw error instanceof N8nError ? new Refusal(error.problem === 'not_found' ? 404 : 503, error.message) : error;
      }),
  }),
];
