import { stillLacking } from '../../recovery/calls/access.js';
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
  const groups = await heldGroups(deps.db);
  // Thousands of tenants may be parked, so their credentials are looked at all at once.
  const lacking = await stillLacking(
    deps,
    groups.flatMap(({ waitsFor, waitsOn }) => (waitsFor === 'credential' ? waitsOn : [])),
  );
  for (const group of groups) {
    const who = await mayGo(deps, group, lacking);
    if (who !== 'none') await liftHolds(deps.db, group, who === 'first' ? group.first : undefined);
  }
}

async function mayGo(
  deps: Deps,
  { waitsFor, waitsOn, first }: HeldGroup,
  lacking: Set<string>,
): Promise<'all' | 'first' | 'none'> {
  const { db, now } = deps;
  switch (waitsFor) {
    case 'entity':
      return 'all';
    case 'analysis':
      return ((await findIncident(db, waitsOn))?.analystUntil ?? 0) > now() ? 'none' : 'all';
    case 'credential':
      return lacking.has(waitsOn) ? 'none' : 'all';
    case 'trial':
      if ((await findRepair(db, waitsOn))?.state !== 'untried') return 'all';
      return (await claimTrial(db, waitsOn, first, now() + TRIAL_HANDOVER_MS, now())) ? 'first' : 'none';
    default:
      for (const { stillHolds } of deps.extensions) if (await stillHolds?.(deps, waitsOn)) return 'none';
      return 'all';
  }
}
