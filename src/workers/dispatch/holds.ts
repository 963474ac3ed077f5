import { readToken } from '../../recovery/calls/credentials.js';
import { adoptConfig } from '../../recovery/config-changes/adopt.js';
import type { Deps } from '../../recovery/deps.js';
import { findIncident } from '../../store/incidents.js';
import { type HeldGroup, heldGroups, liftHolds } from '../../store/lanes.js';
import { claimTrial, findRepair } from '../../store/repairs.js';

/** How long the next item has to begin its trial before another is chosen. */
const TRIAL_HANDOVER_MS = 15_000;

/** Holds are lifted by looking, not by being told, so no wake-up is ever missed. */
export async function liftEndedHolds(deps: Deps): Promise<void> {
  await adoptConfig(deps);
  for (const group of await heldGroups(deps.db)) {
    const who = await mayGo(deps, group);
    if (who !== 'none') await liftHolds(deps.db, group, who === 'first' ? group.first : undefined);
  }
}

async function mayGo(deps: Deps, { waitsFor, waitsOn, first }: HeldGroup): Promise<'all' | 'first' | 'none'> {
  const { db, config, now } = deps;
  switch (waitsFor) {
    case 'entity':
      return 'all';
    case 'analysis':
      return ((await findIncident(db, waitsOn))?.analystUntil ?? 0) > now() ? 'none' : 'all';
    case 'credential': {
      const oauth2 = config.targets.get(waitsOn)?.oauth2;
      return oauth2 && (await readToken(db, oauth2, now())).kind === 'refused' ? 'none' : 'all';
    }
    case 'trial':
      if ((await findRepair(db, waitsOn))?.state !== 'untried') return 'all';
      return (await claimTrial(db, waitsOn, first, now() + TRIAL_HANDOVER_MS, now())) ? 'first' : 'none';
    default:
      for (const { stillHolds } of deps.extensions) if (await stillHolds?.(deps, waitsOn)) return 'none';
      return 'all';
  }
}
