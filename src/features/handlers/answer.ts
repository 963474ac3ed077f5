import type { Config } from '../../config/schema.js';
import { boundError } from '../../domain/intake/bound-error.js';
import { readError } from '../../domain/intake/read-error.js';
import { requestSecrets } from '../../domain/intake/request-secrets.js';
import { maskError } from '../../domain/mask/mask.js';
import { currentPayload, type Item } from '../../domain/recovery/item.js';
import { readPartialRefusal, readReply } from '../../domain/reply/read.js';
import { recordResult } from '../../recovery/calls/result.js';
import { type Deps, notFound } from '../../recovery/deps.js';
import { withItem } from '../../recovery/item-transaction.js';
import { secretsOfItem } from '../../recovery/mask-report.js';
import { lowerCaseNames } from '../../services/http/headers.js';
import { type CallResult, resultOf } from '../../services/targets/call.js';
import { findItem } from '../../store/items.js';
import type { Answer } from './protocol.js';
import { answerInTime, answerLate, findTaken } from './store/calls.js';

/** Only the first answer to a call counts. One that comes too late counts only if it says that the work was done. */
export async function answerCall(deps: Deps, id: string, takenBy: string, answer: Answer): Promise<void> {
  const { db, config } = deps;
  const call = await findTaken(db, id, takenBy);
  const item = call && (await findItem(db, call.failureId));
  if (!call || !item) throw notFound('call of this token', id);
  const { target, key, startedAt, answerBy: deadline } = call;
  const secrets = secretsOf(config, item);
  const result = readAnswer(config, item, target, answer, secrets);
  if ((await answerInTime(db, id, result)) || !result.ok) return;

  const { route } = config.targets.get(target) ?? {};
  await withItem(deps, item.id, async (txn) => {
    const { intent } = txn.progress;
    const given = intent?.attemptId === id ? intent : { attemptId: id, target, key, route, startedAt, deadline };
    if (await answerLate(txn.db, id, result)) await recordResult(txn, { probe: false, ...given }, result, secrets);
  });
}

function secretsOf(config: Config, item: Item): string[] {
  const texts = [item.payload, item.patchedPayload, ...(item.progress.saga?.steps ?? []).map(({ result }) => result)];
  return [...new Set(texts.flatMap((payload) => secretsOfItem(config, { payload })))];
}

function readAnswer(config: Config, item: Item, name: string, answer: Answer, secrets: string[]): CallResult {
  const sent = currentPayload(item);
  if (!answer.ok) {
    const error = boundError(maskError(readError(answer.error), [...secrets, ...requestSecrets(answer.error)]));
    const isRefusal = error.status !== undefined && error.status >= 400 && error.status < 500;
    const some = isRefusal ? readPartialRefusal(error.body, sent) : undefined;
    return { ok: false, error, sent: true, ...(some && { unclear: { reason: some.reason, partial: true } }) };
  }
  const { success, replySchema } = config.targets.get(name) ?? {};
  const reply = { status: answer.status ?? 200, headers: lowerCaseNames(answer.headers ?? {}), body: answer.value };
  // A function that returns has done its work, unless it only passes on a reply or its target says what to look for.
  const isRead = answer.status !== undefined || success !== undefined;
  return resultOf(
    reply,
    isRead ? readReply({ ...reply, truncated: answer.truncated }, { sent, success }) : { kind: 'delivered' },
    { replySchema },
    secrets,
  );
}
