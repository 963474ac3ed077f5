import type { Deps } from '../../../recovery/deps.js';
import { troubleStep } from '../rules/troubles.js';
import { removeTrouble, saveTrouble, seenTroubles } from '../store/troubles.js';
import { readMutes } from './mutes.js';
import { raise, resolve } from './raise.js';
import { findTroubles } from './troubles.js';

/** One look at Reprise itself. A trouble alerts once, when it has lasted, and is resolved when it is over. */
export async function reviewHealth(deps: Deps): Promise<void> {
  const { db, config, log } = deps;
  const now = deps.now();
  const isMuted = (await readMutes(deps))();
  const earlier = new Map((await seenTroubles(db)).map((seen) => [seen.key, seen]));
  for (const trouble of await findTroubles(deps)) {
    const { key, level, mustLastMs: _, ...message } = trouble;
    const afresh = { key, since: now, level };
    const seen = earlier.get(key) ?? afresh;
    earlier.delete(key);
    const step = troubleStep(trouble, seen, config.alerts.lasting, now);
    if (step === 'tell' && !isMuted) {
      await db.transaction(async (tx) => {
        await saveTrouble(tx, { ...seen, toldTitle: message.title });
        await raise(deps, tx, { matter: key, occasion: 'health', message });
      });
      log.warn({ event: 'alerted', trouble: key }, message.title);
    } else if (seen === afresh || step === 'watch_afresh') await saveTrouble(db, afresh);
  }
  for (const { key, toldTitle } of earlier.values()) {
    await db.transaction(async (tx) => {
      await removeTrouble(tx, key);
      if (toldTitle)
        await resolve(deps, tx, key, { severity: 'low', title: toldTitle, text: 'This is over.', facts: [] });
    });
  }
}
