import { subscribe, unsubscribe } from 'node:diagnostics_channel';
import { setTimeout as sleep } from 'node:timers/promises';
import { WebSocket } from 'undici';
import { z } from 'zod';
import { tryParseJson } from '../../../domain/json/text.js';
import { valueAt } from '../../../domain/json/value.js';
import { bodyOf } from '../../../services/http/reply-error.js';
import { send } from '../../../services/http/send.js';
import { jsonPost, SEND_TIMEOUT_MS } from './attempt.js';
import { secretsOf } from './channel-type.js';
import { type ChatListener, isHeard } from './chat.js';
import type { Channel } from './index.js';
import { type SlackChannel, slack, slackResult } from './slack.js';
import { settleSlackPress, slackApps } from './slack-presses.js';
import { slackReplyIn } from './slack-replies.js';

const FIRST_PAUSE_MS = 500;
const LONGEST_PAUSE_MS = 60_000;
/** Slack pings far more often, so a connection that is silent for this long is dead. */
const SILENCE_MS = 90_000;
const PINGS = 'undici:websocket:ping';

const frameSchema = z.object({ type: z.string(), envelope_id: z.string().optional(), payload: z.unknown().optional() });

/** Takes presses and replies over Socket Mode, with no public address, until `signal` aborts. */
export async function listenToSlack(
  channels: Iterable<Channel>,
  listener: ChatListener,
  signal: AbortSignal,
): Promise<void> {
  await Promise.all(slackApps(channels, 'appToken').map((app) => keepConnected(app, listener, signal)));
}

async function keepConnected(app: SlackChannel, listener: ChatListener, signal: AbortSignal): Promise<void> {
  for (let failures = 0; !signal.aborted; ) {
    const problem = await connect(app, listener, signal);
    if (problem && !signal.aborted) listener.report(`Could not connect to Slack in Socket Mode: ${problem}`);
    failures = problem ? failures + 1 : 0;
    await sleep(Math.min(FIRST_PAUSE_MS * 2 ** failures, LONGEST_PAUSE_MS), undefined, { signal }).catch(() => {});
  }
}

/** Lasts as long as one connection. Says what went wrong, where Slack never greeted it. */
async function connect(app: SlackChannel, listener: ChatListener, signal: AbortSignal): Promise<string | undefined> {
  const request = jsonPost(`${app.apiUrl}/apps.connections.open`, {}, { authorization: `Bearer ${app.appToken}` });
  const exchange = await send(request, SEND_TIMEOUT_MS, { signal });
  const result = slackResult(exchange, secretsOf(slack, app));
  if (result.outcome !== 'sent') return result.reason;
  const url = z.url({ protocol: /^wss?$/ }).safeParse(exchange.ok && valueAt(bodyOf(exchange.reply), ['url'])).data;
  if (!url || url.includes('#') || signal.aborted) return 'the reply names no WebSocket';

  const socket = new WebSocket(url);
  let isGreeted = false;
  let end = (): void => {};
  const ended = new Promise<void>((resolve) => {
    end = resolve;
  });
  const silence = setTimeout(end, SILENCE_MS);
  const onPing = (ping: unknown): void => void (Object(ping).websocket === socket && silence.refresh());
  // In order, so that a conversation's questions are.
  let taken = Promise.resolve();
  socket.addEventListener('message', ({ data }) => {
    silence.refresh();
    const frame = frameSchema.safeParse(tryParseJson(String(data))).data;
    isGreeted ||= frame?.type === 'hello';
    if (frame?.type === 'disconnect') end();
    if (frame?.envelope_id) taken = taken.then(() => take(app, socket, frame, listener));
  });
  socket.addEventListener('close', end);
  socket.addEventListener('error', end);
  signal.addEventListener('abort', end);
  subscribe(PINGS, onPing);

  await ended;
  unsubscribe(PINGS, onPing);
  signal.removeEventListener('abort', end);
  await taken;
  socket.close();
  clearTimeout(silence);
  return isGreeted ? undefined : 'the socket closed before its greeting';
}

/** Slack sends an event again until it is acknowledged, so a question is acknowledged only once it is stored. */
async function take(
  app: SlackChannel,
  socket: WebSocket,
  { type, envelope_id, payload }: z.output<typeof frameSchema>,
  listener: ChatListener,
): Promise<void> {
  const reply = type === 'events_api' ? slackReplyIn(payload) : undefined;
  if (reply && !(await isHeard(listener, reply))) return;
  if (socket.readyState === WebSocket.OPEN) socket.send(JSON.stringify({ envelope_id }));
  if (type === 'interactive') void settleSlackPress(app, payload, listener);
}
