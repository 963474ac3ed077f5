import type { Target } from '../../config/target.js';
import { parseJson } from '../../domain/json/text.js';
import { type JsonObject, setMember } from '../../domain/json/value.js';
import { currentPayload, type Item } from '../../domain/recovery/item.js';
import { sendersKey } from '../../domain/recovery/keys.js';
import { currentStep, successorOf } from '../../domain/recovery/saga.js';
import { placeholdersIn } from '../../domain/template.js';
import type { CallInput } from '../../services/targets/prepare.js';
import type { ItemTransaction } from '../item-transaction.js';
import type { Access } from './access.js';

/** What a target's templates may use. `key` is absent when verifying a call whose key is not known. */
export function callInput(
  { item, deps: { config } }: ItemTransaction,
  key: string | undefined,
  { accessToken, secrets }: Access,
): CallInput {
  const { saga } = item.progress;
  const payload = currentPayload(item);
  const results: JsonObject = {};
  for (const step of saga?.steps ?? []) {
    if (!saga || step.result === undefined) continue;
    const renamed = successorOf(step, saga, config.sagas.get(saga.name)?.steps, config.targets)?.name;
    for (const name of new Set([step.name, renamed ?? step.name])) setMember(results, name, parseJson(step.result));
  }
  const result = saga && currentStep(saga)?.result;
  const scope: JsonObject = {
    id: item.id,
    results,
    ...(secrets && Object.keys(secrets).length > 0 && { secrets }),
    ...(item.details.tenant !== undefined && { tenant: item.details.tenant }),
    ...(key !== undefined && { key }),
    ...(payload !== undefined && { payload: parseJson(payload) }),
    ...(result !== undefined && { result: parseJson(result) }),
  };
  const { traceparent, correlationId } = item.details;
  const [firstRepair] = item.progress.repairs ?? [];
  const unrepaired = firstRepair && parseJson(firstRepair.before.payload ?? item.payload ?? 'null');
  const isFirstKey = key === (sendersKey(item) ?? item.id);
  return { payload, scope, unrepaired, key: key ?? '', isFirstKey, accessToken, traceparent, correlationId };
}

/** What a target's call takes from the item, as the paths of its placeholders. */
export function placeholdersOf(target: Target | undefined): string[][] {
  return target ? placeholdersIn([target.url, target.headers, target.body ?? null]) : [];
}

/** The call would go out with no body. That is as meant only where it names what to act on by a saga's result. */
export function lacksPayload(item: Item, target: Target | undefined): boolean {
  if (!target || currentPayload(item) !== undefined || target.body !== undefined) return false;
  return (
    !['GET', 'DELETE'].includes(target.method) && !placeholdersOf(target).some(([root]) => root?.startsWith('result'))
  );
}
