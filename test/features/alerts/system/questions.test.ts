import { afterAll, expect, test } from 'vitest';
import { FORBIDDEN } from '../../../support/errors.js';
import { startFakeOpenAi } from '../../../support/fake-openai.js';
import { startFakeSlack } from '../../../support/fake-slack.js';
import { startFakeTelegram } from '../../../support/fake-telegram.js';
import { useReprise } from '../../../support/reprise.js';
import { until } from '../../../support/until.js';

const [web, socket, telegram, openai] = await Promise.all([
  startFakeSlack(),
  startFakeSlack(),
  startFakeTelegram(),
  startFakeOpenAi(),
]);
const bot = ({ apiUrl, token, channel }) => ({ type: 'slack', apiUrl, token, channel, users: { U1: 'Dana' } });
const channels = {
  web: { ...bot(web), signingSecret: web.signingSecret },
  socket: { ...bot(socket), appToken: socket.appToken },
  chat: { type: 'telegram', apiUrl: telegram.url, token: telegram.token, chatId: '@ops', users: { 7: 'Noor' } },
};
const reprise = useReprise({ workers: 2, config: { alerts: { channels }, claude: { fallback: openai.settings } } });
afterAll(() => Promise.all([web, socket, telegram, openai].map((server) => server.close())));

const asked: string[] = [];
openai.reply(({ messages, response_format }) => {
  if (response_format) return {};
  const question = messages.at(-1).content.split('\n').at(-1);
  asked.push(question);
  return `Answer ${messages.length / 2} to ${question} <!channel> at evil.example ${'word '.repeat(1000)}`;
});

const failOn = (to: string) => reprise.target({}, { alerts: { routes: { to } } }).fail(FORBIDDEN);
const THREAD = '1797811200.000001';
const replyOf = (text: string, ts: string, more = {}) => ({
  type: 'event_callback',
  event: { type: 'message', user: 'U1', channel: 'C0OPS', text, ts, thread_ts: THREAD, ...more },
});

test('a reply in Telegram is answered once, a reply to the answer goes on, and a stranger is refused', async () => {
  await failOn('chat');
  const alert = await until(() => telegram.isPolled() && telegram.messages[0]);
  await until(async () => (await reprise.ok('GET', '/v1/alerts')).channels.some(({ sentAt }) => sentAt));
  const answerTo = (id: number) =>
    until(() => telegram.messages.find((each) => each.reply_to_message?.message_id === id));
  const first = await answerTo(telegram.reply(alert, 7, 'why?'));
  expect(first.text).toMatch(/^Answer 1 to why\? <!channel>.*…\n\nSources\n {2}inc_.*can decide nothing\.$/s);
  expect(first.entities[0]).toMatchObject({ type: 'code', offset: 0 });

  const refusal = await answerTo(telegram.reply(alert, 8, 'and me?'));
  expect(refusal.text).toContain('You may not ask here');
  expect((await answerTo(telegram.reply(first, 7, 'then?'))).text).toContain('Answer 2 to then?');
  expect(asked.splice(0)).toEqual(['why?', 'then?']);
  expect(telegram.messages).toHaveLength(4);
});

test("a reply in a Slack thread comes by the app's URL, and only with Slack's signature", async () => {
  const send = (payload: object, slack = web) => {
    const { headers, body } = slack.signed(payload, Date.now(), true);
    return reprise.request('POST', '/v1/alerts/slack', body, { ...headers, authorization: undefined });
  };
  expect((await send({ type: 'url_verification', challenge: 'abc' })).body).toEqual({ challenge: 'abc' });
  await failOn('web');
  await until(async () => (await reprise.ok('GET', '/v1/alerts')).channels.find(({ name }) => name === 'web').sentAt);
  expect((await send(replyOf('forged', '2.0'), socket)).status).toBe(401);
  await send(replyOf('an echo', '2.1', { bot_id: 'B1' }));
  await send(replyOf('elsewhere', '2.2', { thread_ts: '9.9' }));
  web.answerNext((response) => response.writeHead(503).end());
  for (const type of ['message', 'app_mention']) await send(replyOf('<@UBOT> a &lt; b?', '2.3', { type }));
  const answer = await until(() => web.messages[1]);
  expect(answer.thread_ts).toBe(THREAD);
  expect(answer.blocks[0].text.text).toContain('Answer 1 to a &lt; b? &lt;!channel&gt;');
  expect(asked.splice(0)).toEqual(['a < b?']);
});

test('Socket Mode brings replies and presses, also after Slack has asked for a new connection', async () => {
  const id = await failOn('socket');
  await until(
    async () => (await reprise.ok('GET', '/v1/alerts')).channels.find(({ name }) => name === 'socket').sentAt,
  );
  const [first] = await until(() => socket.sockets.size === 1 && [...socket.sockets]);
  socket.push('disconnect');
  await until(() => socket.sockets.size === 1 && !socket.sockets.has(first));

  const envelope = socket.push('events_api', replyOf('approve it', '3.0'));
  expect(JSON.stringify(await until(() => socket.messages[1]))).toContain('Answer 1 to approve it');
  expect(socket.acknowledged).toEqual([envelope]);
  expect((await reprise.get(id)).status).toBe('awaiting_approval');

  const form = new URLSearchParams(socket.press('Dismiss', 'U1', { index: 0 }).body.toString());
  socket.push('interactive', JSON.parse(form.get('payload') ?? ''));
  await reprise.until(id, 'dismissed');
});
