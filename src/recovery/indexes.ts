import { termsIn } from '../domain/search.js';
import { exclusively } from '../store/exclusive.js';
import { type Searchable, storeWords, takeUnindexed } from '../store/search-index.js';
import { foldTallies } from '../store/tallies.js';
import type { Deps } from './deps.js';
import { maskKey } from './mask-report.js';
import { giveWay } from './share.js';
import { masked, withMasks } from './views/shown.js';

const ITEMS_A_ROUND = 200;
/** A round of such items may have been cut short by their size. */
const LARGE_PAYLOAD = 4096;

/** One round of the upkeep behind counts and search. True where more is left to do. */
export async function tendIndexes(deps: Deps): Promise<boolean> {
  const isBehind = await exclusively(deps.db, 'indexes', async (db) => {
    await foldTallies(db);
    const items = await takeUnindexed(db, ITEMS_A_ROUND);
    const entries: [number, string[]][] = [];
    for (const item of items) {
      await giveWay();
      entries.push([item.seq, await termsOfItem(deps, item)]);
    }
    await storeWords(db, entries);
    return items.length > ITEMS_A_ROUND / 2 || items.some(({ payload = '' }) => payload.length > LARGE_PAYLOAD);
  });
  return isBehind ?? false;
}

/** Only what a viewer may see, or a search could confirm a guess at a secret. */
async function termsOfItem(deps: Deps, item: Searchable): Promise<string[]> {
  const { id, source, target, message, error, lastError, details, payload, patchedPayload, progress } = item;
  const { idempotencyKey, entityKey, correlationId } = details;
  const keys = maskKey(deps.config, [idempotencyKey, entityKey].join('\n').trim() || undefined, payload);
  const ofFeatures = deps.extensions.flatMap(({ searchNames }) => searchNames?.(details) ?? []);
  const facts = [id, source, target, keys, correlationId, ...ofFeatures, message, error.status, error.code];
  const documents = [patchedPayload, payload, ...(progress.saga?.steps ?? []).map(({ result }) => result)];
  const shown = await withMasks(deps, documents);
  const rest = [error.message, error.body, lastError?.body];
  return termsIn([...facts, ...documents.map((text) => masked(shown, text)), ...rest].map((each) => each ?? null));
}
