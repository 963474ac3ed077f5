import { z } from 'zod';
import { words } from '../../clients/http/input.js';
import { type Route, route } from '../../clients/http/route.js';
import { pastIncidents } from '../../recovery/analysis/history.js';
import { notFound } from '../../recovery/deps.js';
import { findIncident } from '../../store/incidents.js';
import { find, findIncidents, passagesOn, queryOf } from './find.js';
import { findPassages, INCIDENTS, PASSAGES } from './store.js';

const query = z.object({ q: words(500), limit: z.coerce.number('must be a number').int().min(1).max(20).default(5) });
const note = z.string().nullable().describe('Why meaning was not searched');
const passage = z.object({ id: z.string(), file: z.string(), title: z.string(), text: z.string() });
const incident = z.object({ id: z.string(), title: z.string(), lastSeenAt: z.iso.datetime(), resolution: z.string() });

export type IncidentsFound = { items: z.output<typeof incident>[]; note: string | null };
export type PassagesFound = { items: z.output<typeof passage>[]; note: string | null };

export const searchRoutes: Route[] = [
  route({
    method: 'GET',
    path: '/v1/search/incidents',
    summary: 'Find incidents by meaning and by words, each with how it was resolved',
    role: 'viewer',
    query,
    returns: z.object({ items: z.array(incident), note }),
    async handle({ deps, query: { q, limit } }) {
      const wanted = await queryOf(deps, q);
      const incidents = await findIncidents(deps, await find(deps, INCIDENTS, wanted, { limit }));
      return { items: await pastIncidents(deps.db, incidents), note: wanted.note ?? null };
    },
  }),
  route({
    method: 'GET',
    path: '/v1/search/runbooks',
    summary: 'Find passages of the runbooks by meaning and by words',
    role: 'viewer',
    query,
    returns: z.object({ items: z.array(passage), note }),
    async handle({ deps, query: { q, limit } }) {
      if (deps.config.search.runbooks === undefined) return { items: [], note: 'search.runbooks is not set.' };
      const wanted = await queryOf(deps, q);
      const items = await findPassages(deps.db, await find(deps, PASSAGES, wanted, { limit }));
      return { items, note: wanted.note ?? null };
    },
  }),
  route({
    method: 'GET',
    path: '/v1/incidents/{id}/runbooks',
    summary: 'The passages of the runbooks that fit an incident',
    role: 'viewer',
    returns: z.object({ items: z.array(passage) }),
    async handle({ deps, id }) {
      const found = await findIncident(deps.db, id);
      if (!found) throw notFound('incident', id);
      return { items: await passagesOn(deps, found) };
    },
  }),
];
