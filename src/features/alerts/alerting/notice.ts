import { settingsFor } from '../../../config/settings.js';
import { type Item, proposalOf } from '../../../domain/recovery/item.js';
import type { Deps } from '../../../recovery/deps.js';
import { findItem } from '../../../store/items.js';
import { type Need, needOf } from '../rules/need.js';
import { addNews, type News } from '../store/incident-alerts.js';
import { lockUnnoticed, noteNeeds, noteSilent, noteUnchanged } from '../store/notices.js';

const PAGE = 200;
/** The first channel in a config must not be sent the whole history of the dead letters. */
const OLD_NEWS_MS = 24 * 3_600_000;

/** Finds the items that have come to need a person. Says which incidents gained any, and whether more are left. */
export function noticeNeeds({ db, config, now }: Deps): Promise<{ grown: Set<string>; hasMore: boolean }> {
  return db.transaction(async (tx) => {
    const found = await lockUnnoticed(tx, PAGE);
    const needs: (Need & { id: string })[] = [];
    const unchanged: string[] = [];
    const silent: string[] = [];
    const news = new Map<string, News>();
    for (const { id, updatedAt, noticeKey } of found) {
      const item = (await findItem(tx, id)) as Item;
      const need = needOf(item, settingsFor(config, item.source).mode);
      if (!need || (need.escalated && !noticeKey && now() - updatedAt > OLD_NEWS_MS)) silent.push(id);
      else if (need.key === noticeKey) unchanged.push(id);
      else {
        needs.push({ ...need, id });
        const earlier = news.get(item.incidentId as string);
        news.set(item.incidentId as string, {
          items: (earlier?.items ?? 0) + 1,
          escalation: earlier?.escalation || need.escalated,
          // Whoever asked for a fix is waiting to see it.
          urgent: earlier?.urgent || (noticeKey !== undefined && proposalOf(item)?.kind === 'fix_workflow'),
        });
      }
    }
    if (needs.length > 0) await noteNeeds(tx, needs);
    if (unchanged.length > 0) await noteUnchanged(tx, unchanged);
    if (silent.length > 0) await noteSilent(tx, silent);
    for (const [incidentId, fresh] of news) await addNews(tx, incidentId, fresh);
    return { grown: new Set(news.keys()), hasMore: found.length === PAGE };
  });
}
