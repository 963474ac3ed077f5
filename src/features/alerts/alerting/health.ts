import type { Deps } from '../../../recovery/deps.js';
import { healthIssueStep } from '../rules/health.js';
import { removeHealthIssue, saveHealthIssue, seenHealthIssues } from '../store/health.js';
import { findHealthIssues } from './health-checks.js';
import { readMutes } from './mutes.js';
import { raise, resolve } from './raise.js';

/** One look at Reprise itself. A health issue alerts once, when it has lasted, and is resolved when it is over. */
export async function reviewHealth(deps: Deps): Promise<void> {
  const { db, config, log } = deps;
  const now = deps.now();
  const isMuted = (await readMutes(deps))();
  const earlier = new Map((await seenHealthIssues(db)).map((seen) => [seen.key, seen]));
  for (const issue of await findHealthIssues(deps)) {
    const { key, level, mustLastMs: _, ...message } = issue;
    const firstSeen = { key, since: now, level };
    const seen = earlier.get(key) ?? firstSeen;
    earlier.delete(key);
    const step = healthIssueStep(issue, seen, config.alerts.lasting, now);
    if (step === 'tell' && !isMuted) {
      await db.transaction(async (tx) => {
        await saveHealthIssue(tx, { ...seen, toldTitle: message.title });
        await raise(deps, tx, { matter: key, occasion: 'health', message });
      });
      log.warn({ event: 'alerted', trouble: key }, message.title);
    } else if (seen === firstSeen || step === 'watch_again') await saveHealthIssue(db, firstSeen);
  }
  for (const { key, toldTitle } of earlier.values()) {
    await db.transaction(async (tx) => {
      await removeHealthIssue(tx, key);
      if (toldTitle)
        await resolve(deps, tx, key, { severity: 'low', title: toldTitle, text: 'This is over.', facts: [] });
    });
  }
}
