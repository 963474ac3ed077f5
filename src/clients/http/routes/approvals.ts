import { z } from 'zod';
import { positiveDuration } from '../../../config/fields.js';
import {
  acceptSuggestion,
  declineSuggestion,
  revoke,
  viewApproval,
  viewApprovals,
} from '../../../recovery/approvals/manage.js';
import { actor, nameOf } from '../actor.js';
import { approvalReply, approvalsReply } from '../replies/approvals.js';
import { type Route, route } from '../route.js';

const WHOLE = 'must be a whole number from 1 to 1000000000';

/** Strict, since a misspelt limit would be none. */
export const approvalLimits = z.strictObject({
  maxItems: z.int(WHOLE).min(1, WHOLE).max(1e9, WHOLE).optional().describe('Let at most so many items through'),
  for: positiveDuration.optional().describe('Expire after this long, such as 7d'),
});

export const approvalRoutes: Route[] = [
  route({
    method: 'GET',
    path: '/v1/approvals',
    summary: 'List the standing approvals, and those that Reprise suggests',
    role: 'viewer',
    returns: approvalsReply,
    handle: ({ deps }) => viewApprovals(deps),
  }),
  route({
    method: 'GET',
    path: '/v1/approvals/{id}',
    summary: 'One standing approval',
    role: 'viewer',
    returns: approvalReply,
    handle: ({ deps, id }) => viewApproval(deps, id),
  }),
  route({
    method: 'DELETE',
    path: '/v1/approvals/{id}',
    summary:
      'Revoke a standing approval. Items that it has let through, and that are not yet sent, go back to a person',
    role: 'operator',
    query: z.object({ actor }),
    returns: approvalReply,
    handle: ({ deps, id, query, caller }) => revoke(deps, id, nameOf(caller, query.actor)),
  }),
  route({
    method: 'POST',
    path: '/v1/suggestions/{id}/accept',
    summary: 'Give the standing approval that Reprise suggests',
    role: 'operator',
    body: approvalLimits.extend({ note: z.string().max(4000).optional(), actor }),
    returns: approvalReply,
    handle: ({ deps, id, body: { note, actor, ...always }, caller }) =>
      acceptSuggestion(deps, id, { by: nameOf(caller, actor), note, always }),
  }),
  route({
    method: 'DELETE',
    path: '/v1/suggestions/{id}',
    summary: 'Decline a suggestion, until people have approved the same as often again',
    role: 'operator',
    async handle({ deps, id }) {
      await declineSuggestion(deps, id);
      return { id, state: 'declined' };
    },
  }),
];
