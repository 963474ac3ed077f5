import { stringifyJson } from '../../../domain/json/text.js';
import { accept } from '../../../recovery/accept.js';
import { decide } from '../../../recovery/decisions/decide.js';
import { type Ledger, Refusal } from '../../../recovery/deps.js';
import { canaryReport } from '../rules/canary.js';
import { forgetOldCanaries, latestCanaries } from '../store/canaries.js';

/** Posts the known item, unless the last one is still on its way. The same key posts it only once. */
export async function sendCanary(ledger: Ledger, key: string): Promise<void> {
  const { canary } = ledger.config.alerts;
  if (!canary) return;
  await forgetOldCanaries(ledger.db);
  const last = (await latestCanaries(ledger.db)).at(-1);
  if (last?.status === 'queued' || last?.status === 'recovering') return;
  if (last?.status === 'awaiting_approval' || last?.status === 'dead_lettered') {
    await decide(ledger, last.id, { decision: 'dismiss', by: 'canary', via: 'schedule', note: 'A newer one follows.' });
  }
  const [receipt] = await accept(ledger, [stringifyJson(canaryReport(canary, key))], {});
  if (receipt instanceof Refusal) ledger.log.error(`The canary was refused: ${receipt.message}`);
}
