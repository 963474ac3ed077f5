import { z } from 'zod';
import { positiveDuration } from '../../../config/fields.js';
import { openReliances } from '../../../recovery/config-changes/review.js';
import { pauseTarget, resumeTarget, setToken, viewTargets } from '../../../recovery/targets.js';
import { type Route, route } from '../route.js';

export const targetRoutes: Route[] = [
  route({
    method: 'GET',
    path: '/v1/targets',
    summary: "Each target's pace, breaker and credential",
    role: 'viewer',
    handle: async ({ deps }) => ({ items: await viewTargets(deps) }),
  }),
  route({
    method: 'GET',
    path: '/v1/reliances',
    summary: 'The targets and sagas that open items count on, for comparing with a changed config',
    role: 'viewer',
    handle: async ({ deps }) => ({ items: await openReliances(deps.db) }),
  }),
  route({
    method: 'POST',
    path: '/v1/targets/{id}/pause',
    summary: 'Stop all calls to a target',
    role: 'operator',
    body: z.object({ for: positiveDuration.optional(), note: z.string().max(500).optional() }),
    handle: ({ deps, id, body, caller }) =>
      pauseTarget(deps, id, { by: caller.name, note: body.note, until: body.for && deps.now() + body.for }),
  }),
  route({
    method: 'POST',
    path: '/v1/targets/{id}/resume',
    summary: 'Let calls to a target go on',
    role: 'operator',
    handle: ({ deps, id }) => resumeTarget(deps, id),
  }),
  route({
    method: 'POST',
    path: '/v1/targets/{id}/token',
    summary: 'Supply a new OAuth refresh token, or with none try the stored credential again',
    role: 'operator',
    body: z.object({ refreshToken: z.string().trim().min(1).max(16_000).optional() }),
    handle: ({ deps, id, body }) => setToken(deps, id, body.refreshToken),
  }),
];
