import type { Severity } from '../../../domain/words.js';
import type { Deps } from '../../../recovery/deps.js';
import { iso } from '../../../recovery/views/shown.js';
import type { Channel } from '../channels/index.js';
import type { Occasion } from '../rules/routing.js';
import { channelRecords } from '../store/deliveries.js';
import { type DeliveryRecord, latestAlerts } from '../store/messages.js';
import { type MuteView, viewMutes } from './mutes.js';

export interface AlertsView {
  channels: {
    name: string;
    type: Channel['type'];
    pending: number;
    sentAt: string | null;
    failingSince: string | null;
    problem: string | null;
  }[];
  mutes: MuteView[];
  /** Newest first. */
  items: {
    id: string;
    at: string;
    matter: string;
    occasion: Occasion;
    severity: Severity;
    title: string;
    deliveries: DeliveryRecord[];
  }[];
}

export async function viewAlerts(deps: Deps, limit: number): Promise<AlertsView> {
  const { db, config } = deps;
  const { channels } = config.alerts;
  return {
    channels: (await channelRecords(db, [...channels.keys()])).map(
      ({ name, pending, sentAt, failingSince, problem }) => ({
        ...{ name, type: (channels.get(name) as Channel).type, pending },
        ...{ sentAt: iso(sentAt), failingSince: iso(failingSince), problem: problem ?? null },
      }),
    ),
    mutes: await viewMutes(deps),
    items: (await latestAlerts(db, limit)).map(({ id, at, matter, occasion, message, deliveries }) => ({
      ...{ id, at: iso(at), matter, occasion },
      ...{ severity: message.severity, title: message.title, deliveries },
    })),
  };
}
