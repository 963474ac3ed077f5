import { createHmac, randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { WebSocketServer } from 'ws';
import { z } from 'zod';
import { jsonIn, sendJson, startStandIn } from './loopback-server.js';

const plain = (limit: number) =>
  z.strictObject({ type: z.literal('plain_text'), text: z.string().min(1).max(limit), emoji: z.boolean().optional() });
const anyText = (limit: number) =>
  plain(limit).or(
    z.strictObject({ type: z.literal('mrkdwn'), text: z.string().min(1).max(limit), verbatim: z.boolean().optional() }),
  );
const block = (type: string, shape: z.ZodRawShape) =>
  z.strictObject({ type: z.literal(type), block_id: z.string().max(255).optional(), ...shape });

const button = z.strictObject({
  type: z.literal('button'),
  text: plain(75),
  action_id: z.string().max(255),
  value: z.string().min(1).max(2000).optional(),
  url: z.url().max(3000).optional(),
  style: z.enum(['primary', 'danger']).optional(),
});
const buttons = z
  .array(button)
  .min(1)
  .max(25)
  .refine((all) => new Set(all.map(({ action_id }) => action_id)).size === all.length);

const messageSchema = z.looseObject({
  text: z.string().min(1).max(40_000),
  blocks: z
    .array(
      z.union([
        block('header', { text: plain(150) }),
        block('section', { text: anyText(3000) }),
        block('section', { fields: z.array(anyText(2000)).min(1).max(10) }),
        block('context', { elements: z.array(anyText(3000)).min(1).max(10) }),
        block('actions', { elements: buttons }),
      ]),
    )
    .max(50)
    .optional(),
});

// biome-ignore lint/suspicious/noExplicitAny: as it came over the wire
type Message = Record<string, any>;

/** An incoming webhook, `chat.postMessage` and response URLs on loopback, with Block Kit's limits. */
export async function startFakeSlack() {
  const [token, signingSecret, channel] = [`xoxb-${randomUUID()}`, randomUUID(), 'C0OPS'];
  const hookPath = `/services/T0/B0/${randomUUID()}`;
  /** As the channel shows them now. */
  const messages: Message[] = [];
  /** What only a presser was shown. */
  const whispers: string[] = [];
  const pressed = new Map<string, number>();

  const appToken = `xapp-${randomUUID()}`;
  const sockets = new WebSocketServer({ host: '127.0.0.1', port: 0 });
  await once(sockets, 'listening');
  const acknowledged: string[] = [];
  sockets.on('connection', (socket) => {
    socket.on('message', (frame) => acknowledged.push(JSON.parse(String(frame)).envelope_id));
    socket.send(JSON.stringify({ type: 'hello' }));
  });

  const server = await startStandIn((call, response) => {
    if (call.path === '/api/apps.connections.open') {
      const isApp = call.method === 'POST' && call.headers.authorization === `Bearer ${appToken}`;
      const url = `ws://127.0.0.1:${sockets.address().port}/link?ticket=${randomUUID()}`;
      return sendJson(response, 200, isApp ? { ok: true, url } : { ok: false, error: 'not_allowed_token_type' });
    }
    const body = call.headers['content-type']?.startsWith('application/json') ? jsonIn(call) : undefined;
    const isValid = call.method === 'POST' && messageSchema.safeParse(body).success;
    if (call.path === '/api/chat.postMessage') {
      const refuse = (error: string) => sendJson(response, 200, { ok: false, error });
      if (call.headers.authorization !== `Bearer ${token}`) return refuse('invalid_auth');
      if (body?.channel !== channel) return refuse('channel_not_found');
      if (!isValid) return refuse('invalid_blocks');
      return sendJson(response, 200, { ok: true, channel, ts: `1797811200.00000${messages.push(body)}` });
    }
    const index = pressed.get(call.path);
    if (call.path !== hookPath && index === undefined) return response.writeHead(404).end('no_service');
    if (!isValid) return response.writeHead(400).end(body ? 'invalid_blocks' : 'invalid_payload');
    if (index === undefined) messages.push(body);
    else if (body.replace_original === false) whispers.push(body.text);
    else messages[index] = body;
    return response.end('ok');
  });

  /** A request as Slack signs it for the app's URL: a press as a form, and an event as JSON. */
  function signed(payload: unknown, at = Date.now(), isEvent = false) {
    const json = JSON.stringify(payload);
    const body = Buffer.from(isEvent ? json : new URLSearchParams({ payload: json }).toString());
    const timestamp = String(Math.floor(at / 1000));
    const headers = {
      'content-type': isEvent ? 'application/json' : 'application/x-www-form-urlencoded',
      'x-slack-request-timestamp': timestamp,
      'x-slack-signature': `v0=${createHmac('sha256', signingSecret).update(`v0:${timestamp}:${body}`).digest('hex')}`,
    };
    return { headers, body };
  }

  /** The request that Slack sends when a user presses a button of a message, by default the latest. */
  function press(label: string, userId: string, { index = messages.length - 1, at = Date.now() } = {}) {
    const message = messages[index];
    const action = message?.blocks
      .flatMap((shown: Message) => (shown.type === 'actions' ? shown.elements : []))
      .find((element: Message) => element.text.text === label);
    if (!action) throw new Error(`The message has no ${label} button`);
    const path = `/actions/T0/${randomUUID()}`;
    pressed.set(path, index);
    const user = { id: userId, username: 'self-chosen' };
    const place = { channel: { id: channel }, response_url: server.url + path, trigger_id: randomUUID() };
    return signed({ type: 'block_actions', user, ...place, message, actions: [action] }, at);
  }

  /** Sends a frame over Socket Mode, and returns the id that acknowledges it. */
  function push(type: string, payload?: unknown) {
    const id = randomUUID();
    [...sockets.clients].at(-1)?.send(JSON.stringify({ type, payload, envelope_id: payload && id }));
    return id;
  }

  function close() {
    for (const socket of sockets.clients) socket.terminate();
    sockets.close();
    return server.close();
  }

  const socketMode = { appToken, sockets: sockets.clients, acknowledged, push };
  const addresses = { hookUrl: server.url + hookPath, apiUrl: `${server.url}/api` };
  return {
    ...server,
    ...addresses,
    ...socketMode,
    close,
    token,
    signingSecret,
    channel,
    messages,
    whispers,
    press,
    signed,
  };
}
