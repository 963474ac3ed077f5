import type { Deps } from '../../../recovery/deps.js';
import { checkWritable } from '../../../recovery/writable.js';
import { newId } from '../../../store/ids.js';
import { OUTAGES, outageOf } from '../../../store/outage.js';
import { readMutes } from '../alerting/mutes.js';
import { knownSecrets } from '../alerting/raise.js';
import { sendAlert } from '../channels/index.js';
import { alertSettingsFor } from '../config.js';
import type { Alert } from '../rules/message.js';
import { routeAlert } from '../rules/routing.js';

/** A failover is read-only for a moment, and a nearly full disk takes a write now and then. */
const STEADY_MS = 10_000;

interface Spell {
  since: number;
  lastAt: number;
  alert?: Alert;
  told: Set<string>;
}

/** Other alerts are queued in Postgres. This one says that Postgres takes no writes, so it goes straight to the channels. */
export class LedgerWatch {
  private spell: Spell | undefined;

  constructor(private readonly deps: Deps) {}

  async round(): Promise<void> {
    try {
      await checkWritable(this.deps);
    } catch (error) {
      return this.failing(error);
    }
    if (this.spell && this.deps.now() - this.spell.lastAt >= STEADY_MS) await this.over(this.spell);
  }

  private async failing(error: unknown): Promise<void> {
    const { config, log } = this.deps;
    const now = this.deps.now();
    this.spell ??= { since: now, lastAt: now, told: new Set() };
    const { spell } = this;
    spell.lastAt = now;
    const outage = outageOf(error);
    const { lasting, channels } = config.alerts;
    const mayPass = outage !== 'disk_full' && outage !== 'read_only';
    if (now - spell.since < (mayPass ? lasting : Math.min(lasting, STEADY_MS))) return;
    if ((await readMutes(this.deps).catch(() => undefined))?.()) return;
    if (!spell.alert) {
      const title = `Reprise cannot store failures: ${outage ? OUTAGES[outage] : 'Postgres refuses them'}`;
      const text = 'Senders are refused and recovery stands still. Nothing accepted is lost. Check Postgres.';
      const about = { id: newId('alert'), dedupeKey: 'health:ledger', at: now, severity: 'critical' } as const;
      spell.alert = { ...about, title, text, resolved: false, facts: [], buttons: [] };
      log.warn({ event: 'alerted', trouble: about.dedupeKey }, title);
    }
    const { routes } = alertSettingsFor(config, undefined);
    const routed = routeAlert({ occasion: 'health', severity: 'critical' }, routes, [...channels.keys()]);
    const untold = routed.filter((name) => !spell.told.has(name));
    for (const name of await this.send(spell.alert, untold)) spell.told.add(name);
  }

  private async over({ alert, told }: Spell): Promise<void> {
    const { now } = this.deps;
    const waiting = [...told];
    const end = { id: `${alert?.id}-over`, at: now(), severity: 'low', resolved: true, text: 'This is over.' } as const;
    const done = alert ? await this.send({ ...alert, ...end }, waiting) : [];
    for (const name of done) told.delete(name);
    if (done.length === waiting.length) this.spell = undefined;
  }

  /** Returns the channels that need no further try. */
  private async send(alert: Alert, names: string[]): Promise<string[]> {
    const { config } = this.deps;
    const results = await Promise.all(
      names.map((name) => {
        const channel = config.alerts.channels.get(name);
        return channel && sendAlert(channel, alert, { secrets: knownSecrets(config) });
      }),
    );
    return names.filter((_, index) => results[index]?.outcome !== 'retry');
  }
}
