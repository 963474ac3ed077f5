import { wordsIn } from '../domain/search.js';
import { exclusively } from '../store/exclusive.js';
import { type Searchable, storeWords, takeUnindexed } from '../store/search-index.js';
import { foldTallies } from '../store/tallies.js';
import type { Deps } from './deps.js';
import { maskKey } from './mask-report.js';
import { giveWay } from './share.js';
import { masked } from './views/shown.js';

const ITEMS_A_ROUND = 200;

/** One round of the upkeep behind counts and search. True where more is left to do. */
export async function tendIndexes(deps: Deps): Promise<boolean> {
  const indexed = await exclusively(deps.db, 'indexes', async (db) => {
    await foldTallies(db);
    const items = await takeUnindexed(db, ITEMS_A_ROUND);
    const entries: [number, string[]][] = [];
    for (const item of items) {
      await giveWay();
      entries.push([item.seq, wordsOfItem(deps, item)]);
    }
    await storeWords(db, entries);
    return items.length;
  });
  return (indexed ?? 0) > ITEMS_A_ROUND / 2;
}

/** Only what a viewer may see, or a search could confirm a guess at a secret. */
function wordsOfItem(deps: Deps, { id, source, target, message, error, details, payload }: Searchable): string[] {
  const { idempotencyKey, correlationId } = details;
  const key = maskKey(deps.config, idempotencyKey, payload);
  const ofFeatures = deps.extensions.flatMap(({ searchNames }) => searchNames?.(details) ?? []);
  const names = [id, source, target, key, correlationId, ...ofFeatures];
  const facts = [...names, message, error.status, error.code, error.message.slice(0, 300)].map((fact) => fact ?? null);
  return wordsIn([facts, masked(deps, payload), error.body ?? null]);
}
