import { z } from 'zod';
import { positiveDuration } from '../../../config/fields.js';
import { tenantName } from '../../../domain/intake/fields.js';
import { openReliances } from '../../../recovery/config-changes/review.js';
import { pauseTarget, resumeTarget, setToken, viewHeldTenants, viewTargets } from '../../../recovery/targets.js';
import { type Route, route } from '../route.js';
import { secretRoutes } from './secrets.js';

const tenant = tenantName.optional();

export const targetRoutes: Route[] = [
  route({
    method: 'GET',
    path: '/v1/targets',
    summary: "Each target's pace, breaker and credential",
    role: 'viewer',
    query: z.object({ tenant }),
    handle: async ({ deps, query }) => ({ items: await viewTargets(deps, query.tenant) }),
  }),
  route({
    method: 'GET',
    path: '/v1/targets/{id}/tenants',
    summary: 'The first 200 tenants of a target that are throttled or paused, or have an open breaker',
    role: 'viewer',
    handle: async ({ deps, id }) => ({ items: await viewHeldTenants(deps, id) }),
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
    body: z.object({ for: positiveDuration.optional(), note: z.string().max(500).optional(), tenant }),
    handle: ({ deps, id, body, caller }) =>
      pauseTarget(
        deps,
        id,
        { by: caller.name, note: body.note, until: body.for && deps.now() + body.for },
        body.tenant,
      ),
  }),
  route({
    method: 'POST',
    path: '/v1/targets/{id}/resume',
    summary: 'Let calls to a target go on',
    role: 'operator',
    body: z.object({ tenant }),
    handle: ({ deps, id, body }) => resumeTarget(deps, id, body.tenant),
  }),
  route({
    method: 'POST',
    path: '/v1/targets/{id}/token',
    summary: 'Supply a new OAuth refresh token, or with none try the stored credential again',
    role: 'operator',
    body: z.object({ refreshToken: z.string().trim().min(1).max(16_000).optional(), tenant }),
    handle: ({ deps, id, body, caller }) => setToken(deps, id, { ...body, by: caller.name }),
  }),
  ...secretRoutes,
];
