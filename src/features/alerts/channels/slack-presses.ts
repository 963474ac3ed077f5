import { createHmac, timingSafeEqual } from 'node:crypto';
import type { IncomingHttpHeaders } from 'node:http';
import { z } from 'zod';
import { tryParseJson } from '../../../domain/json/text.js';
import { send } from '../../../services/http/send.js';
import { jsonPost, SEND_TIMEOUT_MS } from './attempt.js';
import type { Channel, ChannelOf } from './index.js';
import { answerTo, type PressListener } from './press.js';
import { slackResult } from './slack.js';
import { notice, settledMessage } from './slack-blocks.js';

export interface SlackRequest {
  headers: IncomingHttpHeaders;
  /** Exactly as it arrived, since the signature covers its bytes. */
  body: Buffer;
}

export type SlackReceipt =
  | { status: 400 | 401; reason: string }
  /** Slack wants its 200 within three seconds, so reply first. `finished` never rejects. */
  | { status: 200; finished: Promise<void> };

const FRESH_FOR_MS = 5 * 60_000;

const pressSchema = z.object({
  type: z.literal('block_actions'),
  response_url: z.url({ protocol: /^https?$/ }),
  user: z.object({ id: z.string() }),
  actions: z.array(z.object({ value: z.string().optional() })),
  message: z.object({ blocks: z.array(z.looseObject({ type: z.string() })) }).optional(),
});

/** Takes one request to the Slack app's interactivity URL. */
export function receiveSlackPress(
  channel: ChannelOf<'slack'>,
  request: SlackRequest,
  listener: PressListener,
  now: number = Date.now(),
): SlackReceipt {
  const fault = signatureFault(channel.signingSecret, request, now);
  if (fault) return { status: 401, reason: fault };
  const payload = tryParseJson(new URLSearchParams(request.body.toString()).get('payload') ?? '');
  const finished = settleSlackPress(channel, payload, listener);
  return finished
    ? { status: 200, finished }
    : { status: 400, reason: 'The form has no payload with a press of a button.' };
}

/** For a payload that is known to be Slack's. Nothing where it is no press. */
export function settleSlackPress(
  channel: ChannelOf<'slack'>,
  payload: unknown,
  listener: PressListener,
): Promise<void> | undefined {
  const press = pressSchema.safeParse(payload).data;
  return press && settle(channel, press, listener);
}

/** The channels of one app share its credential. Each app is one of its channels, with the users of all. */
export function slackApps(channels: Iterable<Channel>, credential: 'signingSecret' | 'appToken'): ChannelOf<'slack'>[] {
  const apps = new Map<string, ChannelOf<'slack'>>();
  for (const channel of channels) {
    if (channel.type !== 'slack' || !channel[credential]) continue;
    const users = new Map([...(apps.get(channel[credential])?.users ?? []), ...channel.users]);
    apps.set(channel[credential], { ...channel, users });
  }
  return [...apps.values()];
}

export function signatureFault(
  secret: string | undefined,
  { headers, body }: SlackRequest,
  now: number,
): string | undefined {
  if (!secret) return 'This channel has no signingSecret.';
  const timestamp = String(headers['x-slack-request-timestamp']);
  const given = Buffer.from(String(headers['x-slack-signature']));
  const expected = Buffer.from(
    `v0=${createHmac('sha256', secret).update(`v0:${timestamp}:`).update(body).digest('hex')}`,
  );
  if (given.length !== expected.length || !timingSafeEqual(given, expected)) return 'The signature does not match.';
  const isFresh = Math.abs(now - Number(timestamp) * 1000) <= FRESH_FOR_MS;
  return isFresh ? undefined : "The request's time is over five minutes from this server's.";
}

async function settle(
  channel: ChannelOf<'slack'>,
  press: z.output<typeof pressSchema>,
  listener: PressListener,
): Promise<void> {
  const { response_url: url, user, actions, message } = press;
  const { done, text } = await answerTo(
    { via: 'slack', userId: user.id, data: actions[0]?.value },
    channel.users,
    listener,
  );
  const reply =
    done && message
      ? { replace_original: true, ...settledMessage(message.blocks, text) }
      : { replace_original: false, response_type: 'ephemeral', ...notice(text) };
  const result = slackResult(await send(jsonPost(url, reply), SEND_TIMEOUT_MS), [new URL(url).pathname.slice(1)]);
  if (result.outcome !== 'sent') listener.report(`Could not answer a press in Slack: ${result.reason}`);
}
