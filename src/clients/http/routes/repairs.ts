import { z } from 'zod';
import { repairStepSchema } from '../../../domain/repair/steps.js';
import { decideMany } from '../../../recovery/decisions/batches.js';
import { notFound } from '../../../recovery/deps.js';
import { previewRepair, viewRepairs } from '../../../recovery/views/repairs.js';
import { findIncident } from '../../../store/incidents.js';
import { revokeRepair } from '../../../store/repairs.js';
import { actor, nameOf } from '../actor.js';
import { repairsReply } from '../replies/incidents.js';
import { type Route, route } from '../route.js';
import { selectionId, version } from '../seen.js';

export const repairRoutes: Route[] = [
  route({
    method: 'GET',
    path: '/v1/repairs',
    summary: 'List the repairs that have been tried or learned',
    role: 'viewer',
    returns: repairsReply,
    handle: async ({ deps }) => ({ items: await viewRepairs(deps) }),
  }),
  route({
    method: 'DELETE',
    path: '/v1/repairs/{id}',
    summary: 'Revoke a repair, so that no more items get it unasked',
    role: 'operator',
    async handle({ deps, id, caller }) {
      if (!(await revokeRepair(deps.db, id, caller.name, deps.now()))) throw notFound('repair', id);
      return { id, state: 'revoked' };
    },
  }),
  route({
    method: 'POST',
    path: '/v1/incidents/{id}/repair',
    summary: 'Preview your own repair steps, or apply them to the items that an incident holds now',
    role: 'operator',
    body: z.object({
      steps: z.array(repairStepSchema).min(1).max(50),
      preview: z.boolean().default(false),
      remember: z.boolean().default(false).describe('Give later items with this fault the same steps, unasked'),
      note: z.string().max(4000).optional(),
      selectionId,
      version,
      actor,
    }),
    async handle({ deps, id, body: { steps, preview, remember, note, selectionId, version, actor }, caller }) {
      if (!(await findIncident(deps.db, id))) throw notFound('incident', id);
      const examples = await previewRepair(deps, id, steps);
      const request = {
        decision: 'retry',
        repair: { steps, remember },
        note,
        version,
        by: nameOf(caller, actor),
        via: caller.via,
      } as const;
      const seen = selectionId ? { selectionId } : undefined;
      return { ...(await decideMany(deps, { incident: id }, request, preview, seen)), examples };
    },
  }),
];
