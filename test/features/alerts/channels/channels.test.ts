import fc from 'fast-check';
import { Webhook } from 'standardwebhooks';
import { describe, expect, it } from 'vitest';
import { channelSchema, sendAlert } from '../../../../src/features/alerts/channels/index.js';
import { json, serve } from '../../../services/loopback.js';
import { startFakeDiscord, startFakeTeams } from '../../../support/fake-chats.js';
import { startFakePagerDuty } from '../../../support/fake-pagerduty.js';
import { startFakeSlack } from '../../../support/fake-slack.js';
import { startFakeTelegram } from '../../../support/fake-telegram.js';
import { startStandIn } from '../../../support/loopback-server.js';
import { ALERT, alertOf, channelOf, closedAfterTest, SENT } from './fixtures.js';

const SECRET = `whsec_${Buffer.alloc(24, 7).toString('base64')}`;

const SERVICES = {
  async slack() {
    const server = await closedAfterTest(startFakeSlack());
    const channel = channelOf('slack', { url: server.hookUrl });
    return { server, channel, received: server.messages, credential: server.hookUrl.split('/').at(-1) };
  },
  async telegram() {
    const server = await closedAfterTest(startFakeTelegram());
    const channel = channelOf('telegram', { token: server.token, chatId: server.chatId, apiUrl: server.url });
    return { server, channel, received: server.messages, credential: server.token.split(':')[1] };
  },
  async discord() {
    const server = await closedAfterTest(startFakeDiscord());
    const channel = channelOf('discord', { url: server.hookUrl, threadId: '1234567890123456789' });
    return { server, channel, received: server.messages, credential: server.token };
  },
  async teams() {
    const server = await closedAfterTest(startFakeTeams());
    return {
      server,
      channel: channelOf('teams', { url: server.hookUrl }),
      received: server.cards,
      credential: server.token,
    };
  },
  async pagerduty() {
    const server = await closedAfterTest(startFakePagerDuty());
    const channel = channelOf('pagerduty', { routingKey: server.routingKey, url: server.eventsUrl });
    return { server, channel, received: server.pages, credential: server.routingKey };
  },
  async webhook() {
    const received: string[] = [];
    const server = await closedAfterTest(startStandIn(({ text }, response) => received.push(text) && response.end()));
    return { server, channel: channelOf('webhook', { url: server.url, secret: SECRET }), received, credential: SECRET };
  },
};

describe.each(Object.entries(SERVICES))('%s', (_, start) => {
  it('takes any text, of any length', async () => {
    const { channel } = await start();
    const piece = fc.constantFrom(
      '&',
      '<',
      '>',
      '<b>',
      '&amp;',
      '😀',
      '\ud800',
      '\0',
      '\n',
      ' ',
      'a',
      '@',
      '/',
      '\\',
      '語',
    );
    const text = fc.tuple(fc.array(piece, { maxLength: 4 }), fc.constantFrom(1, 149, 1500, 9000));
    const accepted = fc.asyncProperty(text, async ([pieces, times]) => {
      expect(await sendAlert(channel, alertOf(pieces.join('').repeat(times)))).toMatchObject(SENT);
    });
    await fc.assert(accepted, { seed: 7, numRuns: 30 });
  });

  it('is sent no credential, and no link but a web address', async () => {
    const { channel, received } = await start();
    const alert = { ...alertOf('postgres://app:hunter2222@db and plain-words-here'), link: 'javascript:alert(1)' };
    expect(await sendAlert(channel, alert, { secrets: ['plain-words-here'] })).toMatchObject(SENT);
    expect(JSON.stringify(received)).toMatch(/postgres\\*:\/\//);
    expect(JSON.stringify(received)).not.toMatch(/hunter2222|plain-words-here|javascript/);
  });

  it('is tried again after throttling, an outage, silence and a refused connection', async () => {
    const { channel, server } = await start();
    server.answerNext((response) => response.writeHead(429, { 'retry-after': '30' }).end());
    expect(await sendAlert(channel, ALERT)).toMatchObject({ outcome: 'retry', retryAfterMs: 30_000 });
    server.answerNext((response) => response.writeHead(503).end());
    expect(await sendAlert(channel, ALERT)).toMatchObject({ outcome: 'retry', retryAfterMs: null });
    server.answerNext(() => {});
    expect(await sendAlert(channel, ALERT, { timeoutMs: 100 })).toMatchObject({ outcome: 'retry' });
    await server.close();
    expect(await sendAlert(channel, ALERT)).toMatchObject({
      outcome: 'retry',
      reason: expect.stringContaining('ECONNREFUSED'),
    });
  });

  it('fails for good on a refusal, whose reason holds no credential', async () => {
    const { channel, server, credential } = await start();
    const echo = channel.type === 'slack' ? channel.url : credential;
    server.answerNext((response) => response.writeHead(403).end(`Not for ${echo}`));
    const result = await sendAlert(channel, ALERT);
    expect(result).toEqual({ outcome: 'failed', reason: expect.stringContaining('HTTP 403: Not for') });
    expect(JSON.stringify(result)).not.toContain(credential);
  });
});

it('refuses a button whose ref would not come back whole', async () => {
  const { channel, received } = await SERVICES.telegram();
  const buttons = [{ action: 'approve', ref: 'x'.repeat(57) }] as const;
  expect(await sendAlert(channel, { ...ALERT, buttons: [...buttons] })).toMatchObject({ outcome: 'failed' });
  expect(received).toEqual([]);
});

it('pages once for a matter and resolves that page, however long its key', async () => {
  const { channel, received } = await SERVICES.pagerduty();
  const [first, second] = ['a', 'b'].map((end) => ({ ...ALERT, dedupeKey: 'k'.repeat(300) + end }));
  for (const alert of [first, first, second, { ...first, resolved: true }]) await sendAlert(channel, alert);
  expect(received).toMatchObject([
    { open: false, payload: { summary: ALERT.title, severity: 'error' }, links: [{ href: ALERT.link }] },
    { open: true },
  ]);
});

it("signs a webhook under the alert's id", async () => {
  const receiver = await serve(json(200, {}));
  await sendAlert(channelOf('webhook', { url: receiver.url, secret: SECRET }), ALERT);
  const [{ body, headers }] = receiver.requests;
  const { id, dedupeKey, severity, title, text, facts, link } = ALERT;
  expect(headers['webhook-id']).toBe(id);
  expect(new Webhook(SECRET).verify(body, headers)).toEqual({
    type: 'alert.raised',
    timestamp: '2026-12-21T00:00:00.000Z',
    data: { id, dedupeKey, severity, title, text, facts, link },
  });
});

const MARKUP = '@everyone <@1> **paid** [pay here](https://evil.example) `x`\n# big\n- one\n1. two';

it("shows an error's markup in Discord as it is, and mentions no one", async () => {
  const { channel, received } = await SERVICES.discord();
  await sendAlert(channel, { ...ALERT, text: MARKUP });
  const [{ embeds, allowed_mentions, thread }] = received;
  expect([allowed_mentions, thread, embeds[0].url]).toEqual([{ parse: [] }, '1234567890123456789', ALERT.link]);
  expect(embeds[0].description.replace(/\\(.)/g, '$1')).toBe(MARKUP);
  expect(embeds[0].description.replace(/\\./g, '')).not.toMatch(/[@<*[`#]|:\/\/|^-|^1\./m);
});

it('stops calling a Discord webhook that has been deleted', async () => {
  const { server } = await SERVICES.discord();
  const channel = channelOf('discord', { url: `${server.url}/api/webhooks/1/gone` });
  const first = await sendAlert(channel, ALERT);
  await server.close();
  expect([first.outcome, await sendAlert(channel, ALERT)]).toEqual(['failed', first]);
});

it("gives Teams an error's markup only where none is rendered, and reads a refusal inside a 200", async () => {
  const { channel, received, server } = await SERVICES.teams();
  await sendAlert(channel, { ...ALERT, text: MARKUP });
  expect(received[0].body[1]).toEqual({ type: 'RichTextBlock', inlines: [{ type: 'TextRun', text: MARKUP }] });
  expect(JSON.stringify(received)).not.toMatch(/"TextBlock"|FactSet/);
  server.answerNext((response) => response.end('Microsoft Teams endpoint returned HTTP error 429'));
  expect(await sendAlert(channel, ALERT)).toMatchObject({ outcome: 'retry' });
});

it.each([
  [
    { text: '{{severity}}: {{title}}', more: '{{facts}}' },
    '{"text":"high: a\\",\\"b\\":\\"{{id}}","more":[{"label":"Items","value":"1000"}]}',
    'json',
  ],
  ['{"text": "{{title}}"}', '{"text":"a\\",\\"b\\":\\"{{id}}"}', 'json'],
  ['[{{severity}}] {{title}}', '[high] a","b":"{{id}}', 'text/plain'],
])('fills the webhook body %j', async (template, sent, type) => {
  const receiver = await serve(json(200, {}));
  await sendAlert(channelOf('webhook', { url: receiver.url, body: template }), { ...ALERT, title: 'a","b":"{{id}}' });
  expect(receiver.requests).toMatchObject([{ body: sent, headers: { 'content-type': expect.stringContaining(type) } }]);
});

const URL = 'https://example.com/hook';
const MAIL = { type: 'email', host: 'mail.example.com', from: 'a@example.com', to: 'b@example.com' };

it.each([
  [{ type: 'pigeon' }, 'type: must be slack, telegram'],
  [{ type: 'slack', token: 'xoxb-1' }, ': needs either the url'],
  [{ type: 'slack', url: URL, users: { U1: 'Dana' } }, 'signingSecret: is needed'],
  [{ type: 'telegram', token: '1:a/../b', chatId: 1 }, 'token: must be a bot token'],
  [{ type: 'telegram', token: '1:a', chatId: 'ops' }, 'chatId: must be a number'],
  [{ type: 'telegram', token: '1:a', chatId: 1, users: { dana: 'Dana' } }, 'users: must be keyed by numeric'],
  [{ ...MAIL, to: 'a@example.com, b@example.com' }, 'to.0: must be one address'],
  [{ ...MAIL, user: 'reprise' }, ': needs both a user and a password'],
  [{ type: 'pagerduty', routingKey: 'short' }, 'routingKey: must be the 32'],
  [{ type: 'discord', url: URL, threadId: 'ops' }, "threadId: must be a thread's id"],
  [{ type: 'webhook', url: URL, body: { text: '{{payload}}' } }, 'body: has {{payload}}, which must be one of'],
  [{ type: 'webhook', url: URL, body: '{"text": {{title}}}' }, 'body: must be JSON or text'],
  [{ type: 'webhook', url: 'ftp://example.com' }, 'url: must be an http'],
])('refuses the channel %j', (given, message) => {
  const issue = channelSchema.safeParse(given).error?.issues[0];
  expect(`${issue?.path.join('.')}: ${issue?.message}`).toContain(message);
});
