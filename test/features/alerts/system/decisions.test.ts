import { afterAll, describe, expect, test } from 'vitest';
import { tallyAsks } from '../../../../src/features/alerts/store/notices.js';
import { FORBIDDEN } from '../../../support/errors.js';
import { startFakeSlack } from '../../../support/fake-slack.js';
import { startFakeTelegram } from '../../../support/fake-telegram.js';
import { useReprise } from '../../../support/reprise.js';
import { until } from '../../../support/until.js';

const [slack, telegram] = await Promise.all([startFakeSlack(), startFakeTelegram()]);
const channels = {
  slack: { type: 'slack', url: slack.hookUrl, signingSecret: slack.signingSecret, users: { U1: 'Dana' } },
  chat: { type: 'telegram', apiUrl: telegram.url, token: telegram.token, chatId: '@ops', users: { 7: 'Noor' } },
};
const reprise = useReprise({ config: { alerts: { channels } } });
afterAll(() => Promise.all([slack.close(), telegram.close()]));

/** Its items are dead letters at once, and its calls take effect and are then cut off. */
const bankOn = (to: string) =>
  reprise
    .target({}, { approval: { timeout: '0s' }, alerts: { routes: { to } } })
    .always({ connection: 'reset', performs: true });
const replayed = (id: string) => reprise.until(id, ({ status, marked }) => marked && status === 'dead_lettered');

describe.concurrent('a button', () => {
  test('in Slack leaves the dead letters that came or were replayed after its message', async () => {
    const bank = bankOn('slack');
    await reprise.ok('POST', '/v1/alerts/mute', { source: bank.name });
    const bury = async (waiting: number) => {
      const item = await reprise.settled(await bank.fail(FORBIDDEN));
      await until(async () => (await tallyAsks(reprise.deps.db, item.incidentId ?? ''))[0]?.items === waiting);
      return item.id;
    };
    const [changed, told] = [await bury(1), await bury(2)];
    await reprise.ok('POST', '/v1/alerts/unmute', { source: bank.name });
    expect(JSON.stringify(await until(() => slack.messages[0]))).toContain('(2 items)');
    const late = await bury(3);
    await reprise.decide(changed, 'retry');
    await replayed(changed);

    const { headers, body } = slack.press('Retry', 'U1', { index: 0 });
    await reprise.request('POST', '/v1/alerts/slack', body, headers);
    await until(() => slack.messages[0].text.startsWith('Retried by Dana: 1 item.'));
    await replayed(told);
    await reprise.request('POST', '/v1/alerts/slack', body, headers);
    expect(await until(() => slack.whispers[0])).toContain('Dana has decided on this message already');
    expect(bank.effects).toHaveLength(2);
    expect((await reprise.get(late)).decisions).toEqual([]);
  });

  test('in Telegram does nothing once its dead letter has been replayed elsewhere', async () => {
    const bank = bankOn('chat');
    const id = await bank.fail(FORBIDDEN);
    const message = structuredClone(await until(() => telegram.messages[0]));
    await reprise.decide(id, 'retry');
    await replayed(id);
    telegram.press('Retry', 7, { message, data: message.reply_markup?.inline_keyboard[0][0].callback_data });
    expect((await until(() => telegram.answers[0])).text).toContain('out of date');
    expect(bank.effects).toHaveLength(1);
  });
});
