import { z } from 'zod';
import { describeStep, repairStepSchema } from '../../../domain/repair/steps.js';
import { decideMany } from '../../../recovery/decisions/batches.js';
import { notFound, Refusal } from '../../../recovery/deps.js';
import { previewRepair, stepsFromEdit, viewRepairs } from '../../../recovery/views/repairs.js';
import { findIncident } from '../../../store/incidents.js';
import { addNote } from '../../../store/notes.js';
import { findRepair, reopenRepair, revokeRepair } from '../../../store/repairs.js';
import { actor, nameOf } from '../actor.js';
import { json } from '../replies/fields.js';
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
    path: '/v1/repairs/{id}/remember',
    summary: 'Give later items with this fault a repair that has worked, unasked, even where it loses something',
    role: 'operator',
    async handle({ deps, id, caller }) {
      const repair = await findRepair(deps.db, id);
      if (!repair) throw notFound('repair', id);
      if (repair.state !== 'proven')
        throw new Refusal(
          409,
          `${id} is ${repair.state}. Only a repair that the target has accepted can be remembered.`,
        );
      const text = `Remembered the repair ${id}: ${repair.steps.map(describeStep).join('; ')}.`;
      await deps.db.transaction(async (db) => {
        await reopenRepair(db, id, 0, { remember: true });
        await addNote(db, { kind: 'incident', id: repair.incidentId }, { at: deps.now(), by: caller.name, text });
      });
      return { id, remember: true };
    },
  }),
  route({
    method: 'POST',
    path: '/v1/failures/{id}/steps',
    summary: "Work out the repair steps that make this edit of the item's payload. Changes nothing",
    role: 'operator',
    body: z.object({ payload: json.refine((given) => given !== undefined, 'must be the edited payload') }),
    returns: z.object({ steps: z.array(repairStepSchema) }),
    handle: async ({ deps, id, body }) => ({ steps: await stepsFromEdit(deps, id, body.payload) }),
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
      const receipt = await decideMany(deps, { incident: id }, request, preview, seen);
      return { ...receipt, examples, descriptions: steps.map(describeStep) };
    },
  }),
];
