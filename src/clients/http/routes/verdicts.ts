import { z } from 'zod';
import { correctVerdict } from '../../../recovery/analysis/memory.js';
import { notFound } from '../../../recovery/deps.js';
import { iso } from '../../../recovery/views/shown.js';
import { deleteVerdict, listVerdicts } from '../../../store/verdicts.js';
import { actor, nameOf } from '../actor.js';
import { action, category, text, time } from '../replies/fields.js';
import { type Route, route } from '../route.js';

const verdict = z.object({ id: text, category, action });

const verdictsReply = z.object({
  items: z.array(
    verdict.extend({
      incidentId: text,
      source: text.optional(),
      title: text.optional().describe('Absent once retention has removed the incident'),
      correctedBy: text.optional().describe("Absent for the model's"),
      createdAt: time,
    }),
  ),
});

export type VerdictsReply = z.output<typeof verdictsReply>;

export const verdictRoutes: Route[] = [
  route({
    method: 'POST',
    path: '/v1/incidents/{id}/verdict',
    summary: 'Correct what this fault is taken for, from now on',
    role: 'operator',
    body: z.object({ category, action: action.optional().describe("Unless given, the category's"), actor }),
    returns: verdict,
    handle: ({ deps, id, body: { actor, ...correction }, caller }) =>
      correctVerdict(deps, id, { ...correction, by: nameOf(caller, actor) }),
  }),
  route({
    method: 'GET',
    path: '/v1/verdicts',
    summary: "List people's corrections and the model's confirmed verdicts",
    role: 'viewer',
    returns: verdictsReply,
    handle: async ({ deps }) => ({
      items: (await listVerdicts(deps.db)).map((each) => ({ ...each, createdAt: iso(each.createdAt) })),
    }),
  }),
  route({
    method: 'DELETE',
    path: '/v1/verdicts/{id}',
    summary: 'Forget a verdict, so that the rules and the model judge its fault again',
    role: 'operator',
    returns: z.object({ id: text }),
    async handle({ deps, id }) {
      if (!(await deleteVerdict(deps.db, id))) throw notFound('verdict', id);
      return { id };
    },
  }),
];
