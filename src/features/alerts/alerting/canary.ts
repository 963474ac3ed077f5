import { stringifyJson } from '../../../domain/json/text.js';
import { accept } from '../../../recovery/accept.js';
import { decide } from '../../../recovery/decisions/decide.js';
import { type Deps, Refusal } from '../../../recovery/deps.js';
import { canaryReport } from '../rules/canary.js';
import { forgetOldCanaries, latestCanaries } from '../store/canaries.js';

/** Posts the known item, unless the last one is still on its way. The same key posts it only once. */
export async function sendCanary(deps: Deps, key: string): Promise<void> {
  const { canary } = deps.config.alerts;
  if (!canary) return;
  await forgetOldCanaries(deps.db);
  const last = (await latestCanaries(deps.db)).at(-1);
  if (last?.status === 'queued' || last?.status === 'recovering') return;
  if (last?.status === 'awaiting_approval' || last?.status === 'dead_lettered') {
    await decide(deps, last.id, { decision: 'dismiss', by: 'canary', via: 'schedule', note: 'A newer one follows.' });
  }
  const [receipt] = await accept(deps, [stringifyJson(canaryReport(canary, key))], {});
  if (receipt instanceof Refusal) deps.log.error(`The canary was refused: ${receipt.message}`);
}
