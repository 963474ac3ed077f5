import fc from 'fast-check';
import { Webhook } from 'standardwebhooks';
import { describe, expect, it } from 'vitest';
import { channelSchema, sendAlert } from '../../../../src/features/alerts/channels/index.js';
import { json, serve } from '../../../services/loopback.js';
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
    const piece = fc.constantFrom('&', '<', '>', '<b>', '&amp;', '😀', '\ud800', '\0', '\n', ' ', 'a', '@', '/');
    const text = fc.tuple(fc.array(piece, { maxLength: 4 }), fc.constantFrom(1, 149, 1500, 9000));
    const accepted = fc.asyncProperty(text, async ([pieces, times]) => {
      expect(await sendAlert(channel, alertOf(pieces.join('').repeat(times)))).toEqual(SENT);
    });
    await fc.assert(accepted, { seed: 7, numRuns: 30 });
  });

  it('is sent no credential, and no link but a web address', async () => {
    const { channel, received } = await start();
    const alert = { ...alertOf('postgres://app:hunter2222@db and plain-words-here'), link: 'javascript:alert(1)' };
    expect(await sendAlert(channel, alert, { secrets: ['plain-words-here'] })).toEqual(SENT);
    expect(JSON.stringify(received)).toContain('postgres://');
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
  [{ type: 'webhook', url: 'ftp://example.com' }, 'url: must be an http'],
])('refuses the channel %j', (given, message) => {
  const issue = channelSchema.safeParse(given).error?.issues[0];
  expect(`${issue?.path.join('.')}: ${issue?.message}`).toContain(message);
});
