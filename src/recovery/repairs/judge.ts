import type { Target } from '../../config/target.js';
import { MAX_ITEM_BYTES } from '../../domain/intake/refusals.js';
import { parseJson, stringifyJson, tryParseJson } from '../../domain/json/text.js';
import { currentError, currentPayload, type Item } from '../../domain/recovery/item.js';
import type { RepairContext } from '../../domain/repair/context.js';
import { judgeRepair, type RepairAuthor } from '../../domain/repair/guard.js';
import { compileSchema } from '../../domain/repair/schema.js';
import type { RepairStep } from '../../domain/repair/steps.js';

/** The guard's judgement, with the payload as the ledger stores it. */
export type Judged =
  | { verdict: 'refuse'; reasons: string[] }
  | { verdict: 'apply' | 'propose'; reasons: string[]; reusable: boolean; payload: string };

export function repairContext(item: Item, target: Target | undefined): RepairContext | undefined {
  const payload = currentPayload(item);
  if (payload === undefined) return undefined;
  const schema = target?.schema && compileSchema(target.schema);
  const error = currentError(item);
  return { payload: parseJson(payload), error, schema, protect: target?.protect ?? [], region: target?.region };
}

export function judge(steps: readonly RepairStep[], context: RepairContext | undefined, author: RepairAuthor): Judged {
  if (!context) return { verdict: 'refuse', reasons: ['it has no payload'] };
  const judgement = judgeRepair(steps, context, author);
  if (judgement.verdict === 'refuse') return judgement;
  const payload = stringifyJson(judgement.payload);
  const fits = Buffer.byteLength(payload) <= MAX_ITEM_BYTES && tryParseJson(payload) !== undefined;
  return fits
    ? { ...judgement, payload }
    : { verdict: 'refuse', reasons: ['the result is too large or too deeply nested'] };
}
