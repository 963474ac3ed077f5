import { breakerState } from '../../domain/pace/breaker.js';
import { breakerOf } from '../../domain/pace/gate.js';
import { changesFor, type RelianceGroup, reliancesOf } from '../../domain/recovery/reliance.js';
import type { Db } from '../../store/database.js';
import { readGate } from '../../store/gates.js';
import { type OpenItem, openItems } from '../../store/items.js';
import type { Deps } from '../deps.js';
import { withItem } from '../item-transaction.js';
import { kindName } from '../kinds.js';
import { adoptConfig, formsOf } from './adopt.js';

const PAGE = 500;
const IDS_SHOWN = 10;

/** What the open items count on in the config. It reads only what every release has stored. */
export async function openReliances(db: Db, visit?: (item: OpenItem) => Promise<void>): Promise<RelianceGroup[]> {
  const groups = new Map<string, RelianceGroup>();
  for (let page = await openItems(db, 0, PAGE); page.length > 0; ) {
    for (const item of page) {
      await visit?.(item);
      for (const reliance of reliancesOf(item)) {
        const key = JSON.stringify(reliance);
        const group = groups.get(key) ?? { reliance, items: 0, ids: [] };
        groups.set(key, group);
        if (group.items++ < IDS_SHOWN) group.ids.push(item.id);
      }
    }
    page = await openItems(db, (page.at(-1) as OpenItem).seq, PAGE);
  }
  return [...groups.values()];
}

/** For start-up and a reload: logs and says which open items and pauses the config affects. */
export async function reviewConfig(deps: Deps): Promise<string[]> {
  const groups = await openReliances(deps.db, (item) => completeOlder(deps, item));
  const changes = [...changesFor(groups, deps.config), ...(await pausesLeftBehind(deps))];
  for (const change of changes) deps.log.warn(change);
  return changes;
}

/** An older release stored neither an item's kind nor its mark's route. They are fixed as this config has them. */
async function completeOlder(deps: Deps, item: OpenItem): Promise<void> {
  const {
    id,
    details,
    progress: { mark, job },
  } = item;
  const isMarkedCall = mark !== undefined && job === undefined;
  if (details.kind || !(kindName(item, deps) || isMarkedCall)) return;
  await withItem(deps, id, async (txn) => {
    // A change would void the ticket of the step that is running, and with it the result of a feature's call.
    if (txn.progress.intent) return;
    txn.update({ details: { ...txn.item.details, kind: kindName(txn.item, deps) ?? 'call' } });
    if (txn.target) txn.doubt({ kind: 'route_known', route: txn.target.route });
  });
}

async function pausesLeftBehind(deps: Deps): Promise<string[]> {
  const { db, config, now } = deps;
  const { known } = await adoptConfig(deps);
  const kept = new Set([...config.targets.keys()].flatMap((name) => formsOf(config, name, known)));
  const left = new Set<string>();
  for (const { name, gate } of known.filter((each) => !kept.has(each) && each.adoptedAt === known[0]?.adoptedAt))
    if (breakerState(breakerOf(await readGate(db, gate), name), now()) === 'paused') left.add(name);
  return [...left].map(
    (name) => `The target ${name} was paused, and no target has its name or URL now. Pause any that replaces it.`,
  );
}
