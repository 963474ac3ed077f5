import { patternFor, redact, remainsOf } from '../../domain/erasure.js';
import { stringifyJson, tryParseJson } from '../../domain/json/text.js';
import { isObject, type Json } from '../../domain/json/value.js';
import type { DecisionRequest } from '../../domain/recovery/decision.js';
import { cancelBatch } from '../../store/batches.js';
import type { Db } from '../../store/database.js';
import {
  batchesToClear,
  clearIncidents,
  clearItem,
  clearRecords,
  gatesWith,
  incidentsOf,
  lockClosed,
  redactProse,
  removeRulesWith,
  replaceRequest,
  type Subject,
} from '../../store/erasure.js';
import { addEvents } from '../../store/events.js';
import { changeGate } from '../../store/gates.js';
import { findItem } from '../../store/items.js';
import { type Deps, Refusal } from '../deps.js';

const ITEMS_AT_ONCE = 200;
const MOST_ADDRESSES = 20;

/** The erasure itself, of closed items. Returns how many incidents it has touched. */
export async function clear(
  deps: Deps,
  db: Db,
  { id, by }: { id: string; by: string },
  subject: Subject,
  itemIds: string[],
): Promise<number> {
  const now = deps.now();
  const pages = Array.from({ length: Math.ceil(itemIds.length / ITEMS_AT_ONCE) }, (_, page) =>
    itemIds.slice(page * ITEMS_AT_ONCE, (page + 1) * ITEMS_AT_ONCE),
  );
  const incidents = await incidentsOf(db, itemIds, subject, now);
  const analysed = incidents.find(({ isBeingAnalysed }) => isBeingAnalysed);
  if (analysed) throw new Refusal(409, `${analysed.id} is being analysed.`);
  const pattern = 'pattern' in subject ? subject.pattern : undefined;
  const incidentIds = incidents.map((incident) => incident.id);
  const addresses = 'id' in subject ? await addressesIn(db, subject.id) : [];

  for (const extension of deps.extensions) await extension.erase?.(db, { itemIds, incidentIds, pattern });
  const event = {
    at: now,
    kind: 'erased',
    text: `${by} has erased its data: ${id}.`,
    policy: deps.config.policyVersion,
  };
  for (const page of pages) {
    const items = await lockClosed(db, page);
    for (const item of items) await clearItem(db, item.id, remainsOf(item, id));
    await clearRecords(db, page);
    for (const item of items) await addEvents(db, item.id, [event]);
  }
  await clearIncidents(db, incidents, now);
  await clearBatches(db, itemIds, by, pattern);
  for (const address of addresses) await redactProse(db, patternFor(address), { notes: ['text'] });
  if (pattern) {
    await redactProse(db, pattern);
    await removeRulesWith(db, pattern);
    await redactPauses(db, pattern);
  }
  return incidents.length;
}

/** The email addresses in one item's payload, by which notes on its incident may speak of the same person. */
async function addressesIn(db: Db, id: string): Promise<string[]> {
  const textsIn = (node: Json | undefined): string[] =>
    typeof node === 'string'
      ? [node.trim()]
      : Array.isArray(node) || isObject(node)
        ? Object.values(node).flatMap(textsIn)
        : [];
  const texts = textsIn(tryParseJson((await findItem(db, id))?.payload ?? 'null'));
  return [...new Set(texts.filter((text) => /^[\w.+-]{1,64}@[\w.-]{1,200}$/.test(text)))].slice(0, MOST_ADDRESSES);
}

async function clearBatches(db: Db, itemIds: string[], eraser: string, pattern?: string): Promise<void> {
  for (const { id, request, isEmptied } of await batchesToClear(db, itemIds, pattern)) {
    const { note, ...rest } = request as DecisionRequest;
    const text = stringifyJson(rest);
    if (pattern && !isEmptied && redact(text, pattern) === text) {
      await replaceRequest(db, id, { ...rest, note: note && redact(note, pattern) });
      continue;
    }
    // Without its steps it would no longer do what was decided.
    await cancelBatch(db, id, eraser);
    await replaceRequest(db, id, { decision: rest.decision, by: rest.by, via: rest.via });
  }
}

async function redactPauses(db: Db, pattern: string): Promise<void> {
  for (const { name } of await gatesWith(db, pattern)) {
    await changeGate(db, name, ({ breakers }) => {
      for (const { paused } of Object.values(breakers)) if (paused?.note) paused.note = redact(paused.note, pattern);
    });
  }
}
