import { sourceKey } from '../../../domain/source-name.js';
import { type Deps, Refusal } from '../../../recovery/deps.js';
import { iso } from '../../../recovery/views/shown.js';
import type { Db } from '../../../store/database.js';
import { alertSettingsFor } from '../config.js';
import { type Mute, mutesInForce, removeMute, saveMute } from '../store/mutes.js';

export interface MuteView {
  /** Null where everything is muted. */
  source: string | null;
  at: string;
  until: string | null;
  by: string;
  note: string | null;
}

/** Alerts about Reprise itself have no source, so only a mute of everything covers them. */
export async function readMutes(deps: Deps, db: Db = deps.db): Promise<(source?: string) => boolean> {
  const { config, now } = deps;
  const muted = new Set((await mutesInForce(db, now())).map(({ source }) => source && sourceKey(source)));
  return (source) =>
    muted.has(undefined) || muted.has(source && sourceKey(source)) || alertSettingsFor(config, source).mute;
}

export async function mute({ db, log, now }: Deps, request: Omit<Mute, 'at'>): Promise<MuteView> {
  const entry = { ...request, at: now() };
  if ((entry.until ?? Infinity) <= entry.at) throw new Refusal(400, 'until is in the past.', 'until');
  await saveMute(db, entry);
  log.info({ event: 'muted', source: entry.source, by: entry.by }, 'Alerts are muted');
  return muteView(entry);
}

export async function unmute({ db, config, log, now }: Deps, source: string | undefined, by: string): Promise<void> {
  const isMeant = (each: Mute): boolean => (each.source && sourceKey(each.source)) === (source && sourceKey(source));
  let wasMuted = false;
  for (const each of (await mutesInForce(db, now())).filter(isMeant))
    wasMuted = (await removeMute(db, each.source, now())) || wasMuted;
  if (wasMuted) log.info({ event: 'unmuted', source, by }, 'Alerts are no longer muted');
  if (alertSettingsFor(config, source).mute) {
    throw new Refusal(409, `The config mutes ${source}. Take alerts.mute out of its entry under sources.`, 'source');
  }
  if (!wasMuted) throw new Refusal(404, `There is no mute of ${source ?? 'everything'}. reprise alerts lists them.`);
}

export async function viewMutes({ db, now }: Deps): Promise<MuteView[]> {
  return (await mutesInForce(db, now())).map(muteView);
}

function muteView({ source, at, until, by, note }: Mute): MuteView {
  return { source: source ?? null, at: iso(at), until: iso(until), by, note: note ?? null };
}
