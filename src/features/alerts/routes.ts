import { z } from 'zod';
import { actor, nameOf } from '../../clients/http/actor.js';
import { bodyBytes, paging, time } from '../../clients/http/input.js';
import { type Route, route } from '../../clients/http/route.js';
import { positiveDuration } from '../../config/fields.js';
import { tryParseJson } from '../../domain/json/text.js';
import { valueAt } from '../../domain/json/value.js';
import { type Deps, Refusal } from '../../recovery/deps.js';
import { mute, unmute } from './alerting/mutes.js';
import { pressListener } from './alerting/press.js';
import { chatListener } from './alerting/questions.js';
import { tryChannels } from './alerting/try-channels.js';
import { viewAlerts } from './alerting/view.js';
import { receiveSlackPress, type SlackRequest, signatureFault, slackApps } from './channels/slack-presses.js';
import { slackReplyIn } from './channels/slack-replies.js';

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
    summary: "The Slack app's URL for interactivity and events. Slack's signature stands in for a token",
    role: 'anyone',
    maxBytes: 256 * 1024,
    async handle({ deps, request, reply }) {
      const signed = { headers: request.headers, body: bodyBytes(request) };
      const isEvent = request.headers['content-type']?.startsWith('application/json');
      await reply.send(isEvent ? await takeSlackEvent(deps, signed) : takeSlackPress(deps, signed));
    },
  }),
];

/** Slack wants its reply at once. The decision goes on behind it, and is answered in the chat. */
function takeSlackPress(deps: Deps, request: SlackRequest): void {
  const reasons = new Set<string>();
  for (const app of slackApps(deps.config.alerts.channels.values(), 'signingSecret')) {
    const receipt = receiveSlackPress(app, request, pressListener(deps));
    if (receipt.status === 200) return;
    if (receipt.status === 400) throw new Refusal(400, receipt.reason);
    reasons.add(receipt.reason);
  }
  throw unsigned(reasons);
}

/** A question is committed before Slack is answered, which sends it again otherwise. */
async function takeSlackEvent(deps: Deps, request: SlackRequest): Promise<object | undefined> {
  const apps = slackApps(deps.config.alerts.channels.values(), 'signingSecret');
  const faults = apps.map(({ signingSecret }) => signatureFault(signingSecret, request, Date.now()));
  if (!faults.includes(undefined)) throw unsigned(new Set(faults));
  const payload = tryParseJson(request.body.toString());
  if (valueAt(payload, ['type']) === 'url_verification') return { challenge: valueAt(payload, ['challenge']) };
  const message = slackReplyIn(payload);
  if (message) await chatListener(deps).hear?.(message);
  return undefined;
}

function unsigned(reasons: Set<string | undefined>): Refusal {
  return new Refusal(401, [...reasons].join(' ') || 'No Slack channel in the config has a signingSecret.');
}
