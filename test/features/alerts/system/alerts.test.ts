import { readFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { afterAll, describe, expect, test } from 'vitest';
import { findFix } from '../../../../src/features/n8n/store/fixes.js';
import { withItem } from '../../../../src/recovery/item-transaction.js';
import { propose } from '../../../../src/recovery/lifecycle/propose.js';
import { startAlertHooks } from '../../../support/alert-hooks.js';
import { TOKENS } from '../../../support/api-client.js';
import { Command } from '../../../support/command.js';
import { DECLINED, FORBIDDEN, HUNG_UP, UNAVAILABLE } from '../../../support/errors.js';
import { startFakeClaude } from '../../../support/fake-claude.js';
import { startFakePagerDuty } from '../../../support/fake-pagerduty.js';
import { startFakeSlack } from '../../../support/fake-slack.js';
import { startFakeTelegram } from '../../../support/fake-telegram.js';
import { orderSaga } from '../../../support/order-saga.js';
import { useReprise } from '../../../support/reprise.js';
import { SMTP_LOGIN, startSmtp } from '../../../support/smtp.js';
import { until } from '../../../support/until.js';
import { OUT_OF_MEMORY, useFleet } from '../../containers/fleet.js';

const [claude, hooks, pagerDuty, telegram, smtp] = await Promise.all([
  startFakeClaude(),
  startAlertHooks(),
  startFakePagerDuty(),
  startFakeTelegram(),
  startSmtp(),
]);
const slacks = await Promise.all([1, 2, 3, 4, 5, 6].map(() => startFakeSlack()));
hooks.answer('n8n', 404);
const slackChannel = ({ hookUrl, signingSecret }: (typeof slacks)[number], users: object = { U1: 'Dana' }) => ({
  type: 'slack',
  url: hookUrl,
  signingSecret,
  users,
});

const reprise = useReprise({
  workers: 2,
  variables: { ANTHROPIC_API_KEY: claude.apiKey, ANTHROPIC_BASE_URL: claude.url },
  config: {
    n8n: { url: `${hooks.url}/n8n`, apiKey: 'an-n8n-api-key', breaker: { failures: 1000 } },
    alerts: {
      publicUrl: 'https://reprise.example.com/',
      channels: {
        ...Object.fromEntries(['ops', 'flaky', 'stuck'].map((name) => [name, hooks.channel(name)])),
        ...Object.fromEntries(slacks.map((slack, index) => [`slack${index}`, slackChannel(slack)])),
        sameApp: slackChannel(slacks[0], { U2: 'Eli' }),
        pager: { type: 'pagerduty', url: pagerDuty.eventsUrl, routingKey: pagerDuty.routingKey },
        chat: { type: 'telegram', apiUrl: telegram.url, token: telegram.token, chatId: '@ops', users: { 7: 'Noor' } },
        mail: {
          ...{ type: 'email', host: '127.0.0.1', port: smtp.port, tls: 'none', ...SMTP_LOGIN },
          ...{ from: 'reprise@example.com', to: 'ops@example.com' },
        },
      },
      routes: [{ to: 'ops' }, { to: 'pager', kind: 'page' }, { to: 'mail', severity: 'critical', source: 'shop' }],
    },
  },
});
afterAll(() => Promise.all([claude, hooks, pagerDuty, telegram, smtp, ...slacks].map((server) => server.close())));

const fleet = await useFleet(reprise);

const routedTo = (to: string | string[], more = {}) => ({ alerts: { routes: { to } }, ...more });
const pagesOf = (id: string | null) => pagerDuty.pages.filter(({ dedup_key }) => dedup_key === id);
const occasionsOf = async (matter: string | null) =>
  (await reprise.ok('GET', '/v1/alerts?limit=1000')).items
    .filter((alert) => alert.matter === matter)
    .map(({ occasion }) => occasion)
    .reverse();

/** Once a later failure has been told of, whatever was to be said of earlier ones has been. */
async function caughtUp() {
  const later = reprise.target();
  await later.fail(FORBIDDEN);
  await hooks.nth(1, `${later.name}:`);
}

async function pressInSlack(slack: (typeof slacks)[number], label: string, { user = 'U1', index = 0 } = {}) {
  const [whispers, shown] = [slack.whispers.length, slack.messages[index]];
  const { headers, body } = slack.press(label, user, { index });
  const reply = await reprise.request('POST', '/v1/alerts/slack', body, { ...headers, authorization: undefined });
  expect(reply.status).toBe(200);
  return until(() => slack.whispers[whispers] ?? (slack.messages[index] !== shown && slack.messages[index].text));
}

describe.concurrent('an incident', () => {
  test('of a container fault is told of, approved with a button, paged and resolved like any other', async () => {
    reprise.configure({ sources: { containers: routedTo(['ops', 'slack5', 'pager']) } });
    const web = fleet.deployment({});
    web.fate = () => 'OOMKilled';
    const id = await web.report(`${OUT_OF_MEMORY} with password=swordfish-swordfish`);
    const first = await hooks.nth(1, `containers: oom_killed on ${web.name}`);
    expect(first.text).toMatch(/^Approve to apply the remedy .*from 256Mi to 384Mi.*Java heap space/s);
    expect(first.text).not.toContain('swordfish');

    await until(() => slacks[5].messages[0]);
    expect(await pressInSlack(slacks[5], 'Approve')).toBe('Approved by Dana: 1 item.');
    await reprise.until(id, ({ proposal }) => proposal?.kind === 'escalate');
    await reprise.decide(id, 'approve');
    expect((await hooks.nth(1, `Escalated: containers: oom_killed on ${web.name}`)).text).toContain('did not heal');
    await reprise.decide(id, 'dismiss');
    await until(() => hooks.about(`on ${web.name}`).some(({ type }) => type === 'alert.resolved'));
  });

  test('makes one message however many items it has, with all that is needed to settle it', async () => {
    const crm = reprise.target();
    const ids = await reprise.postAll(Array.from({ length: 20 }, () => crm.failure(HUNG_UP)));
    await reprise.untilCount(`source=${crm.name}&status=awaiting_approval`, 20);
    await caughtUp();
    const { incidentId } = await reprise.get(ids[0]);
    expect(hooks.about(`${crm.name}:`)).toEqual([
      expect.objectContaining({
        type: 'alert.raised',
        link: `https://reprise.example.com/#/incidents/${incidentId}`,
        text: expect.stringMatching(/^Approve to send again .*may repeat an effect.*Cause: .*socket hang up/s),
        facts: expect.objectContaining({
          'Diagnosed by': 'Claude, 30% sure',
          Category: 'network',
          Marked: expect.stringMatching(/^\d+ /),
        }),
      }),
    ]);
    expect(pagesOf(incidentId)).toEqual([]);
  });

  test('alerts no one where it heals by itself, is in shadow mode, or is muted in the config', async () => {
    const healing = reprise.target();
    const shadow = reprise.target({}, { mode: 'shadow', approval: { timeout: '0s' } });
    const watching = reprise.target({}, { mode: 'shadow' });
    const muted = reprise.target({}, { alerts: { mute: true } });
    const failures = [
      healing.failure(UNAVAILABLE),
      ...[shadow, watching, muted].map((each) => each.failure(FORBIDDEN)),
    ];
    const items = await Promise.all((await reprise.postAll(failures)).map((id) => reprise.settled(id)));
    await caughtUp();
    for (const { incidentId } of items) expect(await occasionsOf(incidentId)).toEqual([]);
  });

  test('shows no credential of the payload', async () => {
    const crm = reprise.target();
    await crm.fail({ status: 403, message: 'Forbidden for plumtree-orchard' }, { password: 'plumtree-orchard' });
    const alert = await hooks.nth(1, `${crm.name}:`);
    expect(alert.text).toContain('Forbidden for');
    expect(JSON.stringify(alert)).not.toContain('plumtree');
  });

  test('pages no one when it is rejected', async () => {
    const crm = reprise.target();
    const id = await crm.fail(FORBIDDEN);
    const { dedupeKey } = await hooks.nth(1, `${crm.name}:`);
    await reprise.decide(id, 'reject');
    await until(async () => (await occasionsOf(dedupeKey)).includes('resolution'));
    await caughtUp();
    expect(hooks.about(`${crm.name}:`)).toHaveLength(1);
    expect(pagesOf(dedupeKey)).toEqual([]);
  });

  test('pages at once on an approved escalation, and the page ends with the incident', async () => {
    const crm = reprise.target();
    const id = await crm.fail(FORBIDDEN);
    const { dedupeKey } = await hooks.nth(1, `${crm.name}:`);
    await reprise.decide(id, 'approve');
    expect(await hooks.nth(2, `${crm.name}:`)).toMatchObject({ title: `Escalated: ${crm.name}: Forbidden` });
    await until(() => pagesOf(dedupeKey)[0]?.open);
    await reprise.decide(id, 'retry');
    await until(() => pagesOf(dedupeKey)[0]?.open === false);
    expect(await hooks.nth(3, `${crm.name}:`)).toMatchObject({ type: 'alert.resolved', dedupeKey });
  });

  test('is escalated in one message when nobody decides in time', async () => {
    const crm = reprise.target({}, { approval: { timeout: '0s' } });
    await reprise.postAll([1, 2, 3].map(() => crm.failure(FORBIDDEN)));
    await reprise.untilCount(`source=${crm.name}&status=dead_lettered`, 3);
    await caughtUp();
    expect(hooks.about(`${crm.name}:`).map(({ title }) => title)).toEqual([`Escalated: ${crm.name}: Forbidden`]);
  });

  test('is critical, and says what is left, after a failed undo', async () => {
    const saga = orderSaga(reprise);
    saga.charge.undo.always(FORBIDDEN);
    const id = await saga.failAt('ship', DECLINED);
    expect(await hooks.nth(1, 'shop:')).toMatchObject({
      severity: 'critical',
      text: expect.stringMatching(/The undo has failed.*Still not undone: .*charge/s),
      link: `https://reprise.example.com/#/failures/${id}`,
    });
    expect((await until(() => smtp.mails[0])).raw).toContain('Subject: [critical] Escalated: shop');
  });
});

describe.concurrent('a broken channel', () => {
  test('gets its alert once it is back, and holds up no other', async () => {
    hooks.answer('flaky', 503);
    hooks.answer('stuck', 'hang');
    const crm = reprise.target({}, routedTo(['stuck', 'flaky', 'ops']));
    const id = await crm.fail(FORBIDDEN);
    await hooks.nth(1, `${crm.name}:`);
    await until(() => hooks.tries.some(({ hook }) => hook === 'flaky'));
    hooks.answer('flaky');
    const alert = await hooks.nth(1, `${crm.name}:`, 'flaky');
    expect(new Set(hooks.tries.filter(({ hook }) => hook === 'flaky').map((each) => each.id))).toEqual(
      new Set([alert.id]),
    );
    await reprise.decide(id, 'retry');
    await reprise.until(id, 'recovered');
  });
});

describe.concurrent('a press', () => {
  test('in Slack decides for a listed user alone, by name, and once', async () => {
    const [slack] = slacks;
    const crm = reprise.target({}, routedTo('slack0', { mode: 'approve' }));
    const first = await crm.fail(UNAVAILABLE);
    await until(() => slack.messages[0]);
    const second = await crm.fail(UNAVAILABLE);
    await reprise.settled(second);
    await caughtUp();

    expect(await pressInSlack(slack, 'Approve', { user: 'U9' })).toContain('U9 is not among');
    expect(await pressInSlack(slack, 'Approve', { user: 'U2' })).toContain('U2 is not among');
    const { headers, body } = slack.press('Approve', 'U1');
    expect((await reprise.request('POST', '/v1/alerts/slack', `${body}x`, headers)).status).toBe(401);
    expect(await pressInSlack(slack, 'Approve')).toMatch(/^Approved by Dana: 1 item\. Left .*: 1 item/);
    await until(() => slack.messages[1]);
    expect(await pressInSlack(slack, 'Approve', { index: 1 })).toBe('Approved by Dana: 1 item.');
    for (const id of [first, second]) {
      expect((await reprise.until(id, 'recovered')).decisions).toMatchObject([{ by: 'Dana', via: 'slack' }]);
    }
    await reprise.request('POST', '/v1/alerts/slack', body, headers);
    expect(await until(() => slack.whispers[2])).toContain('Dana has decided on this message already');
    expect(crm.effects).toHaveLength(2);
  });

  test('leaves the marked items that its message did not tell of to a new one', async () => {
    const slack = slacks[1];
    const crm = reprise.target({}, routedTo('slack1'));
    const told = await crm.fail(HUNG_UP);
    await until(() => slack.messages[0]);
    const untold = await crm.fail(HUNG_UP);
    await reprise.settled(untold);
    await caughtUp();
    expect(await pressInSlack(slack, 'Approve')).toMatch(/^Approved by Dana: 1 item, 1 marked\. Left .*: 1 item/);
    await reprise.until(told, 'recovered');
    await until(() => slack.messages[1]);
    expect(await reprise.get(untold)).toMatchObject({ status: 'awaiting_approval', decisions: [] });
    expect(await pressInSlack(slack, 'Dismiss', { index: 1 })).toBe('Dismissed by Dana: 1 item, 1 marked.');
    await reprise.until(untold, 'dismissed');
  });

  test('does not approve a proposal of another kind than its message showed', async () => {
    const slack = slacks[2];
    const crm = reprise.target({}, routedTo('slack2', { mode: 'approve' }));
    const told = await crm.fail(UNAVAILABLE);
    await until(() => slack.messages[0]);
    reprise.configure({ sources: { [crm.name]: routedTo('slack2', { target: crm.name }) } });
    crm.always(UNAVAILABLE);
    const spent = await reprise.settled(await crm.fail(UNAVAILABLE));
    expect(spent).toMatchObject({ incidentId: (await reprise.get(told)).incidentId, proposal: { kind: 'escalate' } });
    await caughtUp();
    expect(await pressInSlack(slack, 'Approve')).toMatch(/^Approved by Dana: 1 item\. Left /);
    expect(await reprise.get(spent.id)).toMatchObject({ status: 'awaiting_approval', decisions: [] });
  });

  test('on a proposal that has gone says so, and decides nothing', async () => {
    const slack = slacks[3];
    const crm = reprise.target({}, routedTo('slack3')).always(FORBIDDEN);
    const id = await crm.fail(FORBIDDEN);
    await until(() => slack.messages[0]);
    await reprise.decide(id, 'retry');
    await reprise.until(id, ({ status, attempts }) => status === 'awaiting_approval' && attempts.length === 1);
    expect(await pressInSlack(slack, 'Dismiss')).toContain('out of date');
    expect((await reprise.get(id)).decisions).toHaveLength(1);
  });

  test('of Fix asks for one by name, and its proposal is approved apart from the other items', async () => {
    const slack = slacks[4];
    reprise.configure({ sources: { flows: routedTo('slack4') } });
    const report = JSON.parse(readFileSync('test/fixtures/n8n/error-trigger/code-typeerror.json', 'utf8'));
    const fail = async (id: string) => {
      const body = { ...report, execution: { ...report.execution, id } };
      return reprise.settled((await reprise.ok('POST', '/v1/failures?source=flows', body)).id);
    };
    const { id } = await fail('901');
    await until(() => slack.messages[0]);
    const other = await fail('902');
    expect(await pressInSlack(slack, 'Fix')).toContain('Claude is drafting a fix');
    expect(await findFix(reprise.deps.db, id)).toMatchObject({ requestedBy: 'Dana' });

    // Drafting one takes a real n8n, so the proposal is made here.
    await withItem(reprise.deps, id, (txn) => propose(txn, { kind: 'fix_workflow', reason: 'Guard the field.' }));
    expect(JSON.stringify(await until(() => slack.messages[1]))).toContain(
      'Approve to change the n8n workflow (1 item)',
    );
    expect(await pressInSlack(slack, 'Dismiss', { index: 1 })).toMatch(/^Dismissed by Dana: 1 item\b/);
    expect(await reprise.get(other.id)).toMatchObject({ status: 'awaiting_approval', decisions: [] });
  });

  test('in Telegram is fetched by one of the workers, and replays a dead letter', async () => {
    const crm = reprise.target({}, routedTo('chat', { approval: { timeout: '0s' } }));
    const id = await crm.fail(FORBIDDEN);
    const { reply_markup: keys } = await until(() => telegram.messages[0]);
    expect(keys?.inline_keyboard.flat().map(({ text }) => text)).toEqual(['Retry', 'Dismiss', 'Details']);
    telegram.press('Retry', 7);
    expect((await reprise.until(id, 'recovered')).decisions).toMatchObject([{ by: 'Noor', via: 'telegram' }]);
    expect(await until(() => telegram.answers[0])).toMatchObject({ text: 'Retried by Noor: 1 item.' });
    expect(reprise.logs.filter((line) => line.includes('Could not fetch presses'))).toEqual([]);
  });
});

describe.concurrent('the commands', () => {
  const run = (...args: string[]) =>
    new Command(args, { cwd: tmpdir(), env: { REPRISE_URL: reprise.url, REPRISE_TOKEN: TOKENS.operator } }).finished();

  test('mute a source, and tell of what still waits when the mute ends', async () => {
    const crm = reprise.target();
    expect(await run('mute', crm.name, '--note', 'migration')).toMatchObject({ code: 0 });
    await reprise.settled(await crm.fail(FORBIDDEN));
    await caughtUp();
    expect(hooks.about(`${crm.name}:`)).toEqual([]);
    expect(await run('unmute', crm.name)).toMatchObject({ code: 0 });
    await hooks.nth(1, `${crm.name}:`);
  });

  test('send a test alert, and leave no page open', async () => {
    expect(await run('alerts', 'test', 'pager')).toMatchObject({ code: 0, stdout: 'pager: sent\n' });
    expect(pagerDuty.pages.filter(({ dedup_key }) => dedup_key.startsWith('al_'))).toMatchObject([{ open: false }]);
  });

  test.for([
    ['mute', {}, 400, 'needs either a source'],
    ['mute', { source: 'x', until: '2020-01-01' }, 400, 'in the past'],
    ['mute', { source: 'x', for: '10' }, 400, 'with a unit'],
    ['unmute', { source: 'x' }, 404, 'no mute of x'],
    ['test', { channel: 'x' }, 404, 'no channel named'],
  ] as const)('refuse %s with %j', async ([action, body, status, detail]) => {
    const reply = await reprise.request('POST', `/v1/alerts/${action}`, body);
    expect(reply.body).toMatchObject({ status, detail: expect.stringContaining(detail) });
  });
});
