import { z } from 'zod';
import type { Json } from '../../../domain/json/value.js';
import type { DecisionRequest } from '../../../domain/recovery/decision.js';
import { DECISIONS } from '../../../domain/words.js';
import { type BatchReceipt, decideMany } from '../../../recovery/decisions/batches.js';
import { decide } from '../../../recovery/decisions/decide.js';
import { type Deps, notFound, Refusal } from '../../../recovery/deps.js';
import { viewBatch } from '../../../recovery/views/batches.js';
import { viewFailure } from '../../../recovery/views/failure.js';
import { cancelBatch } from '../../../store/batches.js';
import { findIncident } from '../../../store/incidents.js';
import type { FailureFilter } from '../../../store/listing.js';
import { nameOf } from '../actor.js';
import type { Caller } from '../auth.js';
import { failureReply } from '../replies/failures.js';
import { batchReply } from '../replies/incidents.js';
import { batchReceipt } from '../replies/receipts.js';
import { type Route, route } from '../route.js';
import { selectionId, version } from '../seen.js';
import { approvalLimits } from './approvals.js';
import { failureFilter } from './failures.js';

const text = z
  .string()
  .max(4000)
  .nullish()
  .transform((given) => given ?? undefined);
const json = z
  .custom<Json>()
  .optional()
  .transform((given) => given ?? undefined);

const decision = z.object({
  decision: z.enum(DECISIONS, `must be one of ${DECISIONS.join(', ')}`),
  proposalId: text,
  version,
  note: text,
  payload: json,
  target: text,
  happened: z.boolean().optional().describe('Whether the call of unknown outcome took effect'),
  doneByHand: z.boolean().optional().describe("You have done the current call's work yourself"),
  result: json,
  undo: z.boolean().optional().describe('Turn the saga back'),
  always: z
    .preprocess((given) => (given === true ? {} : given === false ? undefined : given), approvalLimits.nullish())
    .describe('With approve: also approve later proposals like this one. true, or its limits'),
  actor: text.describe("Who is deciding, recorded beside the token's name"),
});
const dryRun = z.boolean().default(false).describe('Only count the items that it would cover');
const onMany = decision.extend({ dryRun, selectionId });

const FOR_MANY = 'is for a decision on many items';
/** To ignore either would carry out a decision that the caller meant to hold back. */
const onOne = decision.extend({
  dryRun: z.literal(false, FOR_MANY).nullish(),
  selectionId: z.never(FOR_MANY).optional(),
});

function requestOf({ actor, always, ...asked }: z.output<typeof decision>, caller: Caller): DecisionRequest {
  const stray = (['payload', 'target', 'happened', 'doneByHand', 'result', 'undo'] as const).find(
    (key) => asked[key] !== undefined,
  );
  if (stray && asked.decision !== 'retry') throw new Refusal(400, `${stray} goes only with the decision retry.`, stray);
  if (always && asked.decision !== 'approve')
    throw new Refusal(400, 'always goes only with the decision approve.', 'always');

  return { ...asked, always: always ?? undefined, by: nameOf(caller, actor), via: caller.via };
}

function decideOnMany(
  deps: Deps,
  filter: FailureFilter,
  { dryRun, selectionId, ...body }: z.output<typeof onMany>,
  caller: Caller,
): Promise<BatchReceipt> {
  return decideMany(deps, filter, requestOf(body, caller), dryRun, selectionId ? { selectionId } : undefined);
}

export const decisionRoutes: Route[] = [
  route({
    method: 'POST',
    path: '/v1/failures/{id}/decision',
    summary: 'Decide on an item, or replay a dead letter. One that is queued or recovering can be dismissed or hurried',
    role: 'operator',
    body: onOne,
    returns: failureReply,
    async handle({ deps, id, body, caller }) {
      await decide(deps, id, requestOf(body, caller));
      return viewFailure(deps, id);
    },
  }),
  route({
    method: 'POST',
    path: '/v1/incidents/{id}/decision',
    summary: 'Decide on the items that an incident holds now',
    role: 'operator',
    body: onMany,
    returns: batchReceipt,
    async handle({ deps, id, body, caller }) {
      if (!(await findIncident(deps.db, id))) throw notFound('incident', id);
      return decideOnMany(deps, { incident: id }, body, caller);
    },
  }),
  route({
    method: 'POST',
    path: '/v1/batches',
    summary: 'Decide on the items that match a filter now',
    role: 'operator',
    body: onMany.extend({ filter: failureFilter }),
    returns: batchReceipt,
    handle: ({ deps, body: { filter, ...body }, caller }) => decideOnMany(deps, filter, body, caller),
  }),
  route({
    method: 'GET',
    path: '/v1/batches/{id}',
    summary: 'The progress of a decision on many items',
    role: 'viewer',
    returns: batchReply,
    handle: ({ deps, id }) => viewBatch(deps, id),
  }),
  route({
    method: 'POST',
    path: '/v1/batches/{id}/cancel',
    summary: 'Leave the items that the decision has not yet reached',
    role: 'operator',
    returns: batchReply,
    async handle({ deps, id, caller }) {
      await cancelBatch(deps.db, id, caller.name);
      return viewBatch(deps, id);
    },
  }),
];
