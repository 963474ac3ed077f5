import { describe, expect, it } from 'vitest';
import { sendAlert } from '../../../../src/features/alerts/channels/index.js';
import { receiveSlackPress } from '../../../../src/features/alerts/channels/slack-presses.js';
import { json } from '../../../services/loopback.js';
import { startFakeSlack } from '../../../support/fake-slack.js';
import { ALERT, alertOf, channelOf, closedAfterTest, listenerOf, SENT } from './fixtures.js';

async function setUp(changes = {}) {
  const slack = await closedAfterTest(startFakeSlack());
  const { token, apiUrl, signingSecret } = slack;
  const channel = channelOf('slack', {
    token,
    channel: slack.channel,
    apiUrl,
    signingSecret,
    users: { U1: 'Dana' },
    ...changes,
  });
  return { slack, channel, shown: () => JSON.stringify(slack.messages) };
}

describe('a message', () => {
  it('shows the alert, its link and its buttons', async () => {
    const { channel, shown } = await setUp();
    expect(await sendAlert(channel, ALERT)).toMatchObject(SENT);
    for (const part of ['[high] Orders are refused', ALERT.text, 'Items\\n1000', 'a=1&amp;b=2|Details>', 'Approve'])
      expect(shown()).toContain(part);
  });

  it('has no buttons where nobody may press them, or once resolved', async () => {
    const { channel, shown } = await setUp();
    await sendAlert({ ...channel, users: new Map() }, ALERT);
    await sendAlert(channel, { ...ALERT, resolved: true });
    expect(shown()).toContain('[resolved]');
    expect(shown()).not.toContain('button');
  });

  it("makes no mention or link of users' text, and cuts no entity in half", async () => {
    const { channel, shown } = await setUp();
    await sendAlert(channel, {
      ...alertOf(`<!channel> <https://example.com|here> ${'&'.repeat(5000)}`),
      link: undefined,
    });
    expect(shown()).toContain('&lt;!channel&gt;');
    expect(shown()).not.toMatch(/[<>]|&(?!amp;|lt;|gt;)|"type":"mrkdwn"/);
  });

  it('is not sent where a 200 says otherwise', async () => {
    const { channel, slack } = await setUp({ channel: 'C0GONE' });
    expect(await sendAlert(channel, ALERT)).toEqual({ outcome: 'failed', reason: 'Slack answered channel_not_found' });
    slack.answerNext(json(200, { ok: false, error: 'internal_error' }));
    expect(await sendAlert(channel, ALERT)).toMatchObject({ outcome: 'retry' });
    slack.answerNext((response) => response.end('<h1>Sign in</h1>'));
    expect(await sendAlert(channel, ALERT)).toMatchObject({ outcome: 'failed' });
  });
});

describe('a press', () => {
  async function posted(listener = listenerOf()) {
    const parts = await setUp();
    await sendAlert(parts.channel, ALERT);
    const receive = async (request, channel = parts.channel) => {
      const receipt = receiveSlackPress(channel, request, listener);
      if (receipt.status === 200) await receipt.finished;
      return receipt.status;
    };
    return { ...parts, ...listener, receive };
  }

  it("decides for a listed user, and takes the buttons' place", async () => {
    const { slack, receive, presses, shown } = await posted();
    expect(await receive(slack.press('Approve', 'U1'))).toBe(200);
    expect(presses).toEqual([{ action: 'approve', ref: 'p_1', via: 'slack', userId: 'U1' }]);
    expect(shown()).toMatch(/Orders are refused.*Approved by Dana/);
    expect(shown()).not.toContain('button');
  });

  it('by someone unlisted decides nothing, and tells them', async () => {
    const { slack, receive, presses } = await posted();
    await receive(slack.press('Approve', 'U2'));
    expect(presses).toEqual([]);
    expect(slack.whispers).toEqual([expect.stringContaining('U2 is not among')]);
  });

  it('that is stale says so to the presser alone', async () => {
    const { slack, receive, shown } = await posted(listenerOf(() => ({ done: false, text: 'Already decided' })));
    await receive(slack.press('Dismiss', 'U1'));
    expect(slack.whispers).toEqual(['Already decided']);
    expect(shown()).toContain('button');
  });

  it('that cannot be recorded is reported, and may be made again', async () => {
    const { slack, receive, problems } = await posted(
      listenerOf(() => {
        throw new Error('The database is down');
      }),
    );
    await receive(slack.press('Approve', 'U1'));
    expect(slack.whispers).toEqual([expect.stringContaining('Press again')]);
    expect(problems).toEqual([expect.stringContaining('The database is down')]);
  });

  it('is refused when altered, unsigned, old or malformed', async () => {
    const { slack, channel, receive, presses } = await posted();
    const { headers, body } = slack.press('Approve', 'U2');
    expect(await receive({ headers, body: Buffer.from(body.toString().replace('U2', 'U1')) })).toBe(401);
    expect(await receive({ headers: {}, body })).toBe(401);
    expect(await receive(slack.press('Approve', 'U1'), { ...channel, signingSecret: undefined })).toBe(401);
    expect(await receive(slack.press('Approve', 'U1', { at: Date.now() - 6 * 60_000 }))).toBe(401);
    expect(await receive(slack.signed({ type: 'view_submission' }))).toBe(400);
    expect(presses).toEqual([]);
  });
});
