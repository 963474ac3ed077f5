import { z } from 'zod';
import type { ConfigProblem } from '../../config/cross-checks.js';
import {
  count,
  duration,
  flag,
  httpUrl,
  interval,
  named,
  numeric,
  oneOrMore,
  positiveDuration,
} from '../../config/fields.js';
import type { ConfigPart } from '../../config/part.js';
import type { ConfigFile } from '../../config/schema.js';
import { CANARY_SOURCE, SEVERITIES } from '../../domain/words.js';
import { channelSchema, channelSecrets, channelType } from './channels/index.js';
import { ALERT_KINDS, type Route } from './rules/routing.js';
import type { AlertSettings } from './rules/timing.js';

const WEEKDAYS = ['monday', 'tuesday', 'wednesday', 'thursday', 'friday', 'saturday', 'sunday'] as const;

const names = oneOrMore(z.string('must be a name, or a list of names'));

const route = z.strictObject({
  to: names,
  /** The least. */
  severity: z.enum(SEVERITIES).optional(),
  source: names.optional(),
  kind: oneOrMore(z.enum(ALERT_KINDS)).optional(),
});

const overridable = {
  routes: oneOrMore(route).optional(),
  summaryEvery: positiveDuration.optional(),
  page: z
    .strictObject({
      waiting: z.union([z.literal(false), positiveDuration], 'must be a duration such as 30m, or false'),
      surge: z.union(
        [z.literal(false), z.strictObject({ items: count, per: positiveDuration })],
        'must be a rate such as { items: 20, per: 1m }, or false',
      ),
    })
    .partial()
    .optional(),
};

function isTimeZone(timeZone: string): boolean {
  try {
    // An offset is a time zone to some versions of Node, and to none of Temporal.
    return /^[A-Z]/.test(new Intl.DateTimeFormat('en', { timeZone }).resolvedOptions().timeZone);
  } catch {
    return false;
  }
}

const digest = z.strictObject({
  every: z.enum(['day', 'week'], 'must be day or week').default('day'),
  on: z.enum(WEEKDAYS).default('monday'),
  at: z
    .string()
    .regex(/^(?:[01]?\d|2[0-3]):[0-5]\d$/, 'must be a time of day such as "09:00"')
    .default('09:00'),
  timezone: z
    .string()
    .refine(isTimeZone, 'must be a time zone such as Europe/Berlin')
    .transform((timeZone) => new Intl.DateTimeFormat('en', { timeZone }).resolvedOptions().timeZone)
    .default('UTC'),
  to: names.optional(),
});

const canary = z.strictObject({
  target: z.string('must name a target that it is harmless to call'),
  payload: z.json().default({ canary: true }),
  every: interval.prefault('5m'),
  within: positiveDuration.prefault('2m'),
});

export const alertsSchema = z.strictObject({
  ...overridable,
  channels: named(channelSchema),
  /** Where people open the dashboard. */
  publicUrl: httpUrl
    .refine((url) => !/[@?#]/.test(url), 'must not hold a user name, a query or a fragment')
    .transform((url) => url.replace(/\/+$/, ''))
    .optional(),
  /** How long a surge, or a health issue, must last. */
  lasting: duration.prefault('5m'),
  /** The most alerts of one source, occasion and severity that a channel gets one by one. */
  storm: z
    .union(
      [z.literal(false), z.strictObject({ alerts: count, per: positiveDuration })],
      'must be a rate such as { alerts: 10, per: 1m }, or false',
    )
    .prefault({ alerts: 10, per: '1m' }),
  backlog: count.default(500),
  healingDrop: numeric(z.number('must be a share from 0 to 1').gt(0).max(1)).default(0.25),
  digest: digest.optional(),
  canary: canary.optional(),
});

/** What one source may say differently. */
export const sourceAlertsSchema = z.strictObject({ ...overridable, mute: flag.optional() });

export type AlertsConfig = z.output<typeof alertsSchema>;

const DEFAULT_SUMMARY_MS = 10 * 60_000;
const DEFAULT_PAGE = { waiting: 60 * 60_000, surge: { items: 20, per: 60_000 } };

/** A source's own overrides, then the config's, then the defaults. Alerts about Reprise itself have no source. */
export function alertSettingsFor(
  { alerts, sources }: ConfigFile,
  source: string | undefined,
): AlertSettings & { routes?: Route[]; mute: boolean } {
  const own = source === undefined ? undefined : sources.get(source)?.alerts;
  return {
    routes: own?.routes ?? alerts.routes,
    summaryEveryMs: own?.summaryEvery ?? alerts.summaryEvery ?? DEFAULT_SUMMARY_MS,
    page: { ...DEFAULT_PAGE, ...alerts.page, ...own?.page },
    lastingMs: alerts.lasting,
    mute: own?.mute ?? false,
  };
}

export function* checkAlerts({ alerts, sources, targets, mode }: ConfigFile): Generator<ConfigProblem> {
  function* channelsNamed(given: string[] = [], ...path: PropertyKey[]): Generator<ConfigProblem> {
    for (const name of given) {
      if (!alerts.channels.has(name)) yield { path, message: `there is no channel named "${name}"` };
    }
  }
  function* routesAt(routes: Route[] = [], ...path: PropertyKey[]): Generator<ConfigProblem> {
    for (const [index, { to }] of routes.entries()) yield* channelsNamed(to, ...path, 'routes', index, 'to');
  }
  yield* routesAt(alerts.routes, 'alerts');
  for (const [name, source] of sources) yield* routesAt(source.alerts?.routes, 'sources', name, 'alerts');
  yield* channelsNamed(alerts.digest?.to, 'alerts', 'digest', 'to');
  const pager = alerts.digest?.to
    ?.flatMap((name) => alerts.channels.get(name) ?? [])
    .map(channelType)
    .find(({ isPager }) => isPager);
  if (pager) {
    yield { path: ['alerts', 'digest', 'to'], message: `must not name ${pager.title}, where a digest would be a page` };
  }
  if (!alerts.canary) return;
  if (!targets.has(alerts.canary.target)) {
    yield { path: ['alerts', 'canary', 'target'], message: `there is no target named "${alerts.canary.target}"` };
  }
  if ((sources.get(CANARY_SOURCE)?.mode ?? mode ?? 'auto') !== 'auto') {
    yield { path: ['alerts', 'canary'], message: `would wait for approval; set sources.${CANARY_SOURCE}.mode to auto` };
  }
}

declare module '../../config/schema.js' {
  interface ConfigFile {
    alerts: AlertsConfig;
  }
  interface SourceSettings {
    alerts?: z.output<typeof sourceAlertsSchema>;
  }
}

export const alertsConfig: ConfigPart = {
  settings: { alerts: alertsSchema.prefault({ channels: {} }) },
  sourceSettings: { alerts: sourceAlertsSchema.optional() },
  textSettings: /^alerts\nchannels\n[^\n]+\n(?:headers\n[^\n]+|threadId)$/,
  check: checkAlerts,
  secrets: ({ alerts }) => [...alerts.channels.values()].flatMap(channelSecrets),
};
