import type { Config } from '../../../config/schema.js';
import { maskText } from '../../../domain/mask/mask.js';
import type { Deps } from '../../../recovery/deps.js';
import type { Notice } from '../../../recovery/extension.js';
import type { Db } from '../../../store/database.js';
import { newId } from '../../../store/ids.js';
import { type Channel, channelSecrets, channelType } from '../channels/index.js';
import { alertSettingsFor } from '../config.js';
import { brokenChannelOf } from '../rules/health.js';
import type { Draft } from '../rules/incident-message.js';
import { hearsResolution, routeAlert } from '../rules/routing.js';
import { canFold } from '../rules/storm.js';
import { addAlert, dropUnsent, type Recipient, receivedOn, type StoredAlert } from '../store/messages.js';
import { foldIntoStorm } from '../store/storms.js';
import { readMutes } from './mutes.js';

export function knownSecrets({ secrets, alerts }: Config): string[] {
  return [...secrets, ...[...alerts.channels.values()].flatMap(channelSecrets)];
}

/**
 * Queues an alert for the channels that its routes name, or else for those in `to`. A channel in a storm gets it
 * as a part of a summary. Returns its id.
 */
export async function raise(
  { config, now }: Deps,
  db: Db,
  alert: Omit<StoredAlert, 'id' | 'at'> & { id?: string; to?: string[]; skipsPagers?: boolean },
): Promise<string> {
  const { id = newId('alert'), matter, occasion, source, message } = alert;
  const { routes } = alertSettingsFor(config, source);
  const subject = { occasion, source, severity: message.severity };
  const routed = alert.to ?? routeAlert(subject, routes, [...config.alerts.channels.keys()]);
  const isSkipped = (channel?: Channel): boolean =>
    Boolean(alert.skipsPagers && channel && channelType(channel).isPager);
  const channels = routed.filter(
    (name) => name !== brokenChannelOf(matter) && !isSkipped(config.alerts.channels.get(name)),
  );
  // After an outage a channel gets the latest summary, not all that it missed.
  if (occasion === 'summary' || occasion === 'storm') await dropUnsent(db, matter, occasion);
  const to: Recipient[] = [];
  for (const channel of channels) {
    const { storm } = config.alerts;
    const stormId =
      storm && canFold(occasion)
        ? await foldIntoStorm(db, { channel, occasion, severity: message.severity, source }, storm, now())
        : undefined;
    to.push({ channel, stormId });
  }
  await addAlert(db, { ...alert, id, at: now(), message: masked(message, knownSecrets(config)) }, to);
  return id;
}

/** Nothing resolves a notice, so one that is not urgent opens no page. Only an urgent one breaks a mute. */
export async function notify(deps: Deps, db: Db, { key, isUrgent, item, ...draft }: Notice): Promise<void> {
  if (!isUrgent && (await readMutes(deps, db))(item.source)) return;
  const message = { ...draft, facts: [{ label: 'Item', value: item.id }], link: `/#/failures/${item.id}` };
  await raise(deps, db, {
    matter: key,
    occasion: isUrgent ? 'escalation' : 'first',
    source: item.source,
    message,
    skipsPagers: !isUrgent,
  });
}

/** The matter is over: what has not gone out is withdrawn, and whoever was paged is told. */
export async function resolve(deps: Deps, db: Db, matter: string, message: Draft, source?: string): Promise<void> {
  await dropUnsent(db, matter);
  const to = (await receivedOn(db, matter)).flatMap(({ channel, occasion }) => {
    const settings = deps.config.alerts.channels.get(channel);
    return settings && hearsResolution(channelType(settings).isPager, occasion) ? channel : [];
  });
  await raise(deps, db, { matter, occasion: 'resolution', source, message, to: [...new Set(to)] });
}

function masked(draft: Draft, secrets: readonly string[]): Draft {
  const facts = draft.facts.map(({ label, value }) => ({ label, value: maskText(value, secrets) }));
  return { ...draft, title: maskText(draft.title, secrets), text: maskText(draft.text, secrets), facts };
}
