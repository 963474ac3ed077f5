import { jsonIn, sendJson, startStandIn } from './loopback-server.js';

const TOKEN = 'Zk3v9Qp1LmN8xT2bR7yW4cD6fH0jS5aE';

/** Keeps the documented limits of an embed. */
export async function startFakeDiscord() {
  const messages: ReturnType<typeof JSON.parse>[] = [];
  const server = await startStandIn((call, response) => {
    const { pathname, searchParams } = new URL(call.path, 'http://discord');
    if (!pathname.endsWith(`/${TOKEN}`)) return sendJson(response, 404, { message: 'Unknown Webhook', code: 10015 });
    const body = jsonIn(call);
    const [{ title = '', description = '', fields = [] }] = body.embeds;
    const limited = [
      [title, 256],
      [description, 4096],
      ...fields.flatMap(({ name, value }) => [
        [name, 256],
        [value, 1024],
      ]),
    ];
    const fits =
      limited.every(([text, most]) => text.length <= most && text.isWellFormed()) &&
      limited.reduce((sum, [text]) => sum + text.length, 0) <= 6000 &&
      fields.length <= 25 &&
      fields.every(({ name, value }) => name.trim() && value.trim());
    if (!searchParams.has('wait')) return response.writeHead(204).end();
    if (!fits) return sendJson(response, 400, { message: 'Invalid Form Body', code: 50035 });
    return sendJson(response, 200, { id: String(messages.push({ ...body, thread: searchParams.get('thread_id') })) });
  });
  return { ...server, messages, token: TOKEN, hookUrl: `${server.url}/api/webhooks/123456789012345678/${TOKEN}` };
}

export async function startFakeTeams() {
  const cards: ReturnType<typeof JSON.parse>[] = [];
  const server = await startStandIn((call, response) => {
    if (!call.path.endsWith(`sig=${TOKEN}`)) return sendJson(response, 401, { error: { code: 'AuthorizationFailed' } });
    if (Buffer.byteLength(call.text) > 28_000) return response.writeHead(413).end();
    const {
      type,
      attachments: [{ contentType, content }],
    } = jsonIn(call);
    const isCard = contentType === 'application/vnd.microsoft.card.adaptive' && content.version <= '1.4';
    if (type !== 'message' || !isCard) return response.writeHead(400).end();
    cards.push(content);
    return response.writeHead(202).end();
  });
  return {
    ...server,
    cards,
    token: TOKEN,
    hookUrl: `${server.url}/workflows/1/triggers/manual/paths/invoke?sv=1.0&sig=${TOKEN}`,
  };
}
