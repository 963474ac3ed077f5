import { z } from 'zod';
import { Refusal, type Reloaded } from '../../../recovery/deps.js';
import { liveProcesses } from '../../../store/reloads.js';
import { actor, nameOf } from '../actor.js';
import { text } from '../replies/fields.js';
import { type Route, route } from '../route.js';

const running = z.object({ name: text, fileDigest: text.describe('Of the config file that it runs with') });

const reloadReply = z.object({
  processes: z.array(
    running.extend({
      answered: z.boolean().describe('One that has not answered loads its file when it next reaches Postgres'),
      problem: text.nullable().describe('Why it keeps its old config'),
      notes: z.array(text),
    }),
  ),
  changes: z.array(text).describe('What the config means for open items and pauses'),
}) satisfies z.ZodType<Reloaded>;

export const configRoutes: Route[] = [
  route({
    method: 'POST',
    path: '/v1/reload',
    summary: 'Have every process load its config file anew. If any cannot, the reply is 409 and none does',
    role: 'operator',
    body: z.strictObject({ dryRun: z.boolean().default(false).describe('Only check'), actor }),
    returns: reloadReply,
    async handle({ deps, body, caller }) {
      if (deps.reload) return deps.reload(nameOf(caller, body.actor), body.dryRun);
      throw deps.config.isTour
        ? new Refusal(409, 'The tour has no config to reload. Stop it, and run reprise up beside your reprise.yaml.')
        : new Refusal(503, 'Reprise is still starting. Try again in a moment.');
    },
  }),
  route({
    method: 'GET',
    path: '/v1/processes',
    summary: 'The running processes, and which config each has',
    role: 'viewer',
    returns: z.object({ items: z.array(running) }),
    handle: async ({ deps }) => ({
      items: (await liveProcesses(deps.db)).map(({ name, fileDigest }) => ({ name, fileDigest })),
    }),
  }),
];
