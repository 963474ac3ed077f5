import { z } from 'zod';
import type { Caller } from '../../clients/http/auth.js';
import { json, status, text } from '../../clients/http/replies/fields.js';
import { tryParseJson } from '../../domain/json/text.js';
import { maskJson } from '../../domain/mask/mask.js';
import { sagaOutcome } from '../../recovery/callbacks.js';
import { type Deps, notFound } from '../../recovery/deps.js';
import { attemptsOf } from '../../store/attempts.js';
import { findItem } from '../../store/items.js';

export const outcomeReply = z.object({
  id: text,
  status,
  reason: text.nullable().describe('Why it ended, or what a person is asked'),
  value: json.describe('Once it is recovered: what the last call returned, with its secrets masked'),
  saga: z.object({ name: text, steps: z.array(z.object({ name: text, state: text, result: json })) }).nullable(),
});

/** As much of an item as its sender may know. To any other intake token there is no such item. */
export async function viewOutcome(
  { db, config }: Deps,
  caller: Caller,
  id: string,
): Promise<z.output<typeof outcomeReply>> {
  const item = await findItem(db, id);
  if (!item || (caller.role !== 'operator' && item.details.postedBy !== caller.name))
    throw notFound('failure of this token', id);
  const { next, saga } = item.progress;
  const [last] = item.status === 'recovered' && !saga ? await attemptsOf(db, id, 1) : [];
  const ofSaga = item.status === 'recovered' ? saga?.steps.at(-1)?.result : undefined;
  return {
    id,
    status: item.status,
    reason: next.kind === 'done' ? next.reason : next.kind === 'ask' ? next.proposal.reason : null,
    value: last?.reply ?? maskJson(tryParseJson(ofSaga ?? 'null') ?? null, config.secrets),
    saga: saga ? sagaOutcome(saga, config.secrets) : null,
  };
}
