import { z } from 'zod';
import { actor, nameOf } from '../../clients/http/actor.js';
import { bodyBytes, paging, time } from '../../clients/http/input.js';
import { type Route, route } from '../../clients/http/route.js';
import { positiveDuration } from '../../config/fields.js';
import { type Deps, Refusal } from '../../recovery/deps.js';
import { mute, unmute } from './alerting/mutes.js';
import { pressListener } from './alerting/press.js';
import { tryChannels } from './alerting/try-channels.js';
import { viewAlerts } from './alerting/view.js';
import type { ChannelOf } from './channels/index.js';
import { receiveSlackPress, type SlackRequest } from './channels/slack-presses.js';

const scope = {
  source: z.string().trim().min(1, 'must not be empty').max(200).optional(),
  all: z.literal(true).optional().describe('Every source, and the alerts about Reprise itself'),
  actor,
};
const hasOneScope = ({ source, all }: { source?: string; all?: true }): boolean => (source === undefined) !== !all;
const SCOPE_HELP = 'needs either a source, or all: true';

export const alertRoutes: Route[] = [
  route({
    method: 'GET',
    path: '/v1/alerts',
    summary: 'The channels, the mutes, and the latest alerts with their deliveries',
    role: 'viewer',
    query: z.object({ limit: paging.limit }),
    handle: ({ deps, query }) => viewAlerts(deps, query.limit),
  }),
  route({
    method: 'POST',
    path: '/v1/alerts/mute',
    summary: "Hold back a source's alerts, or all of them",
    role: 'operator',
    body: z
      .strictObject({
        ...scope,
        for: positiveDuration.optional(),
        until: time.optional(),
        note: z.string().max(500).optional(),
      })
      .refine(hasOneScope, SCOPE_HELP)
      .refine((given) => given.for === undefined || given.until === undefined, 'takes for or until, not both'),
    handle: ({ deps, caller, body: { source, note, actor, ...end } }) =>
      mute(deps, { source, note, by: nameOf(caller, actor), until: end.for ? deps.now() + end.for : end.until }),
  }),
  route({
    method: 'POST',
    path: '/v1/alerts/unmute',
    summary: 'End a mute',
    role: 'operator',
    body: z.strictObject(scope).refine(hasOneScope, SCOPE_HELP),
    async handle({ deps, caller, body }) {
      await unmute(deps, body.source, nameOf(caller, body.actor));
      return { source: body.source ?? null };
    },
  }),
  route({
    method: 'POST',
    path: '/v1/alerts/test',
    summary: 'Send a test alert to one channel or to all, and say what each answered',
    role: 'operator',
    body: z.strictObject({ channel: z.string().optional(), actor }),
    handle: async ({ deps, caller, body }) => ({
      results: await tryChannels(deps, nameOf(caller, body.actor), body.channel),
    }),
  }),
  route({
    method: 'POST',
    path: '/v1/alerts/slack',
    summary: "The Slack app's interactivity URL. Slack's signature stands in for a token",
    role: 'anyone',
    maxBytes: 256 * 1024,
    async handle({ deps, request, reply }) {
      takeSlackRequest(deps, { headers: request.headers, body: bodyBytes(request) });
      await reply.send();
    },
  }),
];

/** Slack wants its reply at once. The decision goes on behind it, and is answered in the chat. */
function takeSlackRequest(deps: Deps, request: SlackRequest): void {
  // The channels of one app share its secret and this URL.
  const apps = new Map<string, ChannelOf<'slack'>>();
  for (const channel of deps.config.alerts.channels.values()) {
    if (channel.type !== 'slack' || !channel.signingSecret) continue;
    const users = new Map([...(apps.get(channel.signingSecret)?.users ?? []), ...channel.users]);
    apps.set(channel.signingSecret, { ...channel, users });
  }
  const reasons = new Set<string>();
  for (const app of apps.values()) {
    const receipt = receiveSlackPress(app, request, pressListener(deps));
    if (receipt.status === 200) return;
    if (receipt.status === 400) throw new Refusal(400, receipt.reason);
    reasons.add(receipt.reason);
  }
  throw new Refusal(401, [...reasons].join(' ') || 'No Slack channel in the config has a signingSecret.');
}
