import { describe, expect, it, onTestFinished } from 'vitest';
import { sendAlert } from '../../../../src/features/alerts/channels/index.js';
import { pollTelegram } from '../../../../src/features/alerts/channels/telegram-poll.js';
import { json } from '../../../services/loopback.js';
import { startFakeTelegram } from '../../../support/fake-telegram.js';
import { ALERT, alertOf, channelOf, closedAfterTest, listenerOf, SENT } from './fixtures.js';

const DANA = 42;
const PATIENT = { timeout: 30_000 };

async function setUp(changes = {}) {
  const telegram = await closedAfterTest(startFakeTelegram());
  const { token, chatId, url: apiUrl } = telegram;
  const channel = channelOf('telegram', { token, chatId, apiUrl, users: { [DANA]: 'Dana' }, ...changes });
  const keys = () => telegram.messages[0]?.reply_markup?.inline_keyboard.flat().map(({ text }) => text);
  const answered = (count: number) => expect.poll(() => telegram.answers, PATIENT).toHaveLength(count);
  return { telegram, channel, keys, answered };
}

function polling(channels, listener = listenerOf()) {
  const stopping = new AbortController();
  const ended = pollTelegram(channels, listener, stopping.signal);
  const stop = () => {
    stopping.abort();
    return ended;
  };
  onTestFinished(stop);
  return { ...listener, stop };
}

describe('a message', () => {
  it('shows the alert and its buttons', async () => {
    const { telegram, channel, keys } = await setUp();
    await sendAlert(channel, ALERT);
    expect(telegram.messages[0]?.text).toBe(`[high] Orders are refused\n\n${ALERT.text}\n\nItems: 1000`);
    expect(keys()).toEqual(['Approve', 'Dismiss', 'Details']);
  });

  it("shows users' markup as text, and their links and mentions as code", async () => {
    const { telegram, channel } = await setUp();
    const text = '<i>ask</i> @everyone &amp; see example.com';
    await sendAlert(channel, { ...ALERT, text });
    const [message] = telegram.messages;
    expect(message?.entities).toContainEqual({
      type: 'code',
      offset: message?.text.indexOf(text),
      length: text.length,
    });
  });

  it('writes out a link that cannot be a button', async () => {
    const { telegram, channel, keys } = await setUp({ users: {} });
    expect(await sendAlert(channel, { ...ALERT, link: 'http://localhost:8700/x' })).toMatchObject(SENT);
    expect(telegram.messages[0]?.text).toContain('Details: http://localhost:8700/x');
    expect(keys()).toEqual([]);
  });

  it('reads the wait and the new id that a refusal names', async () => {
    const { telegram, channel } = await setUp();
    telegram.answerNext(json(429, { ok: false, description: 'Too Many Requests', parameters: { retry_after: 5 } }));
    expect(await sendAlert(channel, ALERT)).toMatchObject({ outcome: 'retry', retryAfterMs: 5000 });
    telegram.answerNext(json(400, { ok: false, parameters: { migrate_to_chat_id: -1009 } }));
    expect(await sendAlert(channel, ALERT)).toEqual({
      outcome: 'failed',
      reason: expect.stringContaining('chatId to -1009'),
    });
  });
});

describe('a press', () => {
  it("decides once, and takes the buttons' place even in the longest message", async () => {
    const { telegram, channel, keys } = await setUp({ chatId: '@ops' });
    await sendAlert(channel, alertOf('word '.repeat(2000)));
    telegram.press('Approve', DANA);
    const { presses, problems } = polling(
      [channel],
      listenerOf(() => ({ done: true, text: 'Approved '.repeat(50) })),
    );
    await expect.poll(telegram.isPolled, PATIENT).toBe(true);
    expect(presses).toEqual([{ action: 'approve', ref: 'p_1', via: 'telegram', userId: expect.any(String) }]);
    expect(problems).toEqual([]);
    expect(telegram.messages[0]?.text).toContain('\n\nApproved');
    expect(keys()).toEqual(['Details']);
  });

  it('decides nothing from someone unlisted, from another chat or with unknown data', async () => {
    const { telegram, channel, answered } = await setUp();
    await sendAlert(channel, ALERT);
    const { presses } = polling([channel]);
    telegram.press('Approve', 7);
    telegram.press('Approve', DANA, { message: { message_id: 1, chat: { id: 5 } } });
    telegram.press('Approve', DANA, { data: 'constructor:p_1' });
    await answered(3);
    expect(presses).toEqual([]);
    expect(telegram.answers.map(({ text }) => text).join('\n')).toMatch(/7 is not among.*42 is not among.*not know/s);
  });

  it('that is stale says so, and leaves the message alone', async () => {
    const { telegram, channel, answered, keys } = await setUp();
    await sendAlert(channel, ALERT);
    const { stop } = polling(
      [channel],
      listenerOf(() => ({ done: false, text: 'Already decided' })),
    );
    telegram.press('Dismiss', DANA);
    await answered(1);
    await stop();
    expect(telegram.answers).toMatchObject([{ text: 'Already decided', show_alert: true }]);
    expect(keys()).toContain('Dismiss');
  });

  it('goes by the users of its own topic, where channels share a bot', async () => {
    const { telegram, channel, answered } = await setUp({ threadId: 1 });
    const other = { ...channel, threadId: 2, users: new Map([['7', 'Kim']]) };
    await sendAlert(other, ALERT);
    const { presses, problems } = polling([channel, other]);
    telegram.press('Approve', DANA);
    telegram.press('Approve', 7);
    await answered(2);
    expect(presses).toMatchObject([{ userId: '7' }]);
    expect(problems).toEqual([]);
  });

  it('is fetched after a failed poll, and polling ends when told to', async () => {
    const { telegram, channel } = await setUp();
    await sendAlert(channel, ALERT);
    telegram.press('Approve', DANA);
    telegram.answerNext(json(409, { ok: false, description: `Conflict at /bot${telegram.token}/` }));
    const { presses, problems, stop } = polling([channel]);
    await expect.poll(telegram.isPolled, PATIENT).toBe(true);
    await stop();
    await expect.poll(telegram.isPolled, PATIENT).toBe(false);
    expect(presses).toHaveLength(1);
    expect(problems).toEqual([expect.stringContaining('HTTP 409: Conflict')]);
    expect(problems[0]).not.toContain(telegram.token);
  });
});
