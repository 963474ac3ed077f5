import { afterAll, describe, expect, test } from 'vitest';
import { TOKENS } from '../support/api-client.js';
import { card, confirm, hasChromium, logIn, press, sees, useBrowser } from '../support/browser.js';
import { latch } from '../support/effects-api.js';
import { FORBIDDEN, HUNG_UP, invalid, UNAVAILABLE } from '../support/errors.js';
import { orderSaga } from '../support/order-saga.js';
import { useReprise } from '../support/reprise.js';

describe.runIf(hasChromium())('a decision in the dashboard', () => {
  const reprise = useReprise();
  const { visit, faults } = useBrowser(reprise);
  afterAll(() => expect(faults).toEqual([]));

  /** A dead letter whose replays take effect and are then cut off. */
  async function deadLetter() {
    const bank = reprise.target({}, { approval: { timeout: '0s' } }).always({ connection: 'reset', performs: true });
    const { id } = await reprise.settled(await bank.fail(FORBIDDEN));
    const replayed = () => reprise.until(id, ({ status, marked }) => marked && status === 'dead_lettered');
    return { bank, id, replayed };
  }

  test('is refused to the second of two operators, who keeps what was typed', async () => {
    const { bank, id, replayed } = await deadLetter();
    const [first, second] = await Promise.all([visit(`failures/${id}`), visit(`failures/${id}`)]);
    await press(first, 'Replay');
    await press(second, 'Edit and retry');
    await second.getByRole('textbox', { name: 'Payload' }).fill('{"amount": 7}');
    await second.getByLabel('Note (optional)').fill('Checked with finance');
    await confirm(first, 'Replay');
    await replayed();
    await sees(second.getByRole('region', { name: 'Timeline' }), 'outcome unknown');

    await confirm(second, 'Edit and retry');
    await sees(second.getByRole('dialog').getByRole('alert'), 'It has changed since');
    expect(await second.getByRole('textbox', { name: 'Payload' }).inputValue()).toBe('{"amount": 7}');
    expect(await second.getByLabel('Note (optional)').inputValue()).toBe('Checked with finance');
    expect(bank.effects).toHaveLength(1);
    await Promise.all([first.close(), second.close()]);
  });

  test('cannot be cancelled while it is sent, and is refused when confirmed again after a lost reply', async () => {
    const { bank, id, replayed } = await deadLetter();
    const page = await visit(`failures/${id}`);
    const reply = latch();
    let sent = 0;
    await page.route('**/decision', async (route) => {
      if (++sent > 1) return route.continue();
      await route.fetch();
      await reply.opened;
      await route.abort();
    });
    await press(page, 'Replay');
    await page.getByRole('dialog').getByRole('button', { name: 'Replay' }).dblclick();
    await replayed();
    await page.keyboard.press('Escape');
    await page.keyboard.press('Escape');
    expect(await page.getByRole('button', { name: 'Cancel' }).isDisabled()).toBe(true);
    reply.open();
    await sees(page.getByRole('dialog'), 'Reprise does not answer');
    await confirm(page, 'Replay');
    await sees(page.getByRole('dialog'), 'It has changed since');
    expect([sent, bank.effects.length]).toEqual([2, 1]);
    await page.close();
  });

  test('edits an undo from the payload that its step ran with', async () => {
    const saga = orderSaga(reprise, { compensate: 'approve' });
    saga.ship.do.always(FORBIDDEN);
    saga.charge.undo.first(FORBIDDEN);
    const { id } = await reprise.settled(
      await reprise.post({ ...saga.failure('charge', FORBIDDEN), payload: { amount: 5000 } }),
    );
    await reprise.decide(id, 'retry', { payload: { amount: 50 } });
    await reprise.until(id, ({ proposal, attempts }) => proposal && attempts.length === 2);
    await reprise.decide(id, 'retry', { undo: true });
    await reprise.until(id, 'dead_lettered');

    const page = await visit(`failures/${id}`);
    await sees(card(page, 'Saga'), 'Undo failed: still in effect');
    await sees(card(page, 'About'), new RegExp(`^${saga.charge.undo.name}$`));
    await sees(page, 'Critical');
    await press(page, 'Dismiss for good');
    await sees(page.getByRole('dialog'), 'These steps stay in effect, and are not undone: charge, reserve');
    await confirm(page, 'Cancel');
    await press(page, 'Replay');
    expect(await page.getByRole('dialog').innerText()).toMatch(/undoes charge.*"amount": 50\n/s);
    await confirm(page, 'Cancel');
    await press(page, 'Edit and retry');
    const editor = page.getByRole('textbox', { name: 'Payload' });
    const shown = await editor.inputValue();
    expect(JSON.parse(shown)).toEqual({ amount: 50 });
    await editor.fill('null');
    await confirm(page, 'Edit and retry');
    await sees(page, 'cannot be only null');
    await editor.fill(shown);
    await confirm(page, 'Edit and retry');
    await reprise.until(id, 'compensated');
    expect(saga.charge.undo.effects.map(({ body }) => body)).toEqual([{ amount: 50 }]);
    await page.close();
  });

  test('dismisses the three items that it counted, though twenty more have come', async () => {
    const crm = reprise.target();
    const arrive = async (count: number, total: number) => {
      const ids = await reprise.postAll(Array.from({ length: count }, () => crm.failure(FORBIDDEN)));
      await reprise.untilCount(`source=${crm.name}&status=awaiting_approval`, total);
      return reprise.get(ids[0]);
    };
    const page = await visit(`incidents/${(await arrive(3, 3)).incidentId}`);
    await press(page, 'Dismiss all for good');
    await sees(page, 'Dismiss 3 items');
    await arrive(20, 23);
    await confirm(page, 'Dismiss 3 items');
    await sees(page, '3 of 3 done');
    await reprise.untilCount(`source=${crm.name}&status=awaiting_approval`, 20);
    await page.close();
  });

  test("shows each item's own repair before all are approved", async () => {
    const crm = reprise.target();
    const tooLong = invalid('memo', 'is too long (maximum is 10 characters)');
    const ids = await reprise.postAll(
      ['Credit 2500000', 'Thank you kindly'].map((memo) => crm.failure(tooLong, { memo })),
    );
    const [{ incidentId }] = await Promise.all(ids.map((id) => reprise.settled(id)));
    const page = await visit(`incidents/${incidentId}`);
    await press(page, 'Approve the repair for all');
    await sees(page, 'Approve 2 items');
    const shown = await page.getByRole('dialog').locator('ins').allInnerTexts();
    await confirm(page, 'Approve 2 items');
    await sees(page, '2 of 2 done');
    expect(crm.effects.map(({ body }) => JSON.stringify(body.memo)).sort()).toEqual(shown.sort());
    await page.close();
  });

  test('hurries or dismisses items that wait out a backoff, one or all', async () => {
    const crm = reprise.target({}, { retry: { baseDelay: '500h', maxDelay: '500h' } });
    const ids = await reprise.postAll([1, 2, 3, 4].map((ref) => crm.failure(UNAVAILABLE, { ref })));
    await reprise.untilCount(`source=${crm.name}&status=recovering`, 4);
    const page = await visit(`failures/${ids[0]}`);
    await press(page, 'Try now');
    await confirm(page, 'Try now');
    await reprise.until(ids[0], 'recovered');
    await page.goto(`${reprise.url}/#/failures/${ids[1]}`);
    await press(page, 'Dismiss for good');
    await confirm(page, 'Dismiss for good');
    await reprise.until(ids[1], 'dismissed');

    const unnamed = await reprise.request('POST', '/v1/batches', { decision: 'dismiss', filter: { source: crm.name } });
    expect(unnamed.status).toBe(409);
    await page.goto(`${reprise.url}/#/failures?source=${crm.name}&status=recovering`);
    await press(page, 'Dismiss all for good');
    await confirm(page, 'Dismiss 2 items');
    await reprise.untilCount(`source=${crm.name}&status=dismissed`, 3);
    expect(crm.effects.map(({ body }) => body.ref)).toEqual([1]);
    await page.close();
  });

  test('asks for the result of a step that took effect, and takes it in the same form', async () => {
    const saga = orderSaga(reprise, { target: {} });
    const { id } = await reprise.settled(await saga.failAt('charge', HUNG_UP));
    const page = await visit(`failures/${id}`);
    await sees(card(page, 'Saga'), 'May have taken effect');
    await press(page, 'Edit and retry');
    await page.getByRole('textbox', { name: 'Payload' }).fill('{"address": "2 New Street"}');
    await page.getByLabel('Yes, I found it').check();
    await confirm(page, 'Record it as done');
    await sees(page.getByRole('dialog').getByRole('alert'), /result/);
    await page.getByLabel('The result of').fill('{"id": "ch_9"}');
    await confirm(page, 'Record it as done');
    await reprise.until(id, 'recovered');
    expect(saga.ship.do.effects).toMatchObject([{ path: '?charge=ch_9', body: { address: '2 New Street' } }]);
    await page.close();
  });

  test('shows a doubt about the payload, offers no edit of a call that took effect, and records that finding', async () => {
    const bank = reprise.target();
    const { id } = await reprise.settled(await bank.fail(HUNG_UP, { amount: 5 }, { payloadDoubt: 'It was guessed.' }));
    const page = await visit(`failures/${id}`);
    await press(page, 'Edit and retry');
    await sees(page.getByRole('dialog'), 'It was guessed.');
    const editor = page.getByRole('textbox', { name: 'Payload' });
    await editor.fill('{"amount": 6}');
    await page.getByLabel('Yes, I found it').check();
    await editor.waitFor({ state: 'hidden' });
    await confirm(page, 'Record it as done');
    await sees(card(page, 'Timeline'), 'It took effect, so do not send it again');
    expect(bank.calls).toEqual([]);
    await page.close();
  });

  test('on a doubtful call begins with a question that has no answer chosen, by keyboard alone', async () => {
    const bank = reprise.target();
    const { id } = await reprise.settled(await bank.fail(HUNG_UP));
    const page = await visit(`failures/${id}`);
    await sees(page, 'Needs a decision');
    expect(await page.locator('main .primary').allInnerTexts()).toEqual(['Did it take effect?']);
    await page.keyboard.press('r');
    await page.getByRole('dialog').waitFor();
    await page.keyboard.press('Enter');
    expect(await page.locator('dialog :checked').count()).toBe(0);
    expect((await reprise.get(id)).decisions).toEqual([]);
    await page.keyboard.press('ArrowDown');
    await page.getByRole('button', { name: 'Send it', exact: true }).waitFor();
    await page.keyboard.press('Enter');
    await sees(card(page, 'Timeline'), 'A person has found that the call did not take effect');
    await sees(page, 'Recovered');
    expect(await page.getByText('Next step').count()).toBe(0);
    expect(bank.effects).toHaveLength(1);
    await page.close();
  });

  test('records that the doubtful calls of a whole incident took effect, and sends none', async () => {
    const bank = reprise.target();
    const ids = await reprise.postAll([1, 2].map((ref) => bank.failure(HUNG_UP, { ref })));
    const [{ incidentId }] = await Promise.all(ids.map((id) => reprise.settled(id)));
    const page = await visit(`incidents/${incidentId}`);
    await press(page, 'Did they take effect?');
    await page.getByLabel('Yes, I found every one').check();
    await confirm(page, 'Record 2 items as done');
    await sees(page, 'Ended: 2 of 2 done');
    expect(bank.calls).toEqual([]);
    await page.close();
  });

  test('keeps what was typed through Esc, a refusal and a login that ends', async () => {
    const crm = reprise.target();
    const { id } = await reprise.settled(await crm.fail(FORBIDDEN, { plan: 'gold' }));
    const page = await visit(`failures/${id}`);
    await page.getByLabel('New note').fill('  ');
    await press(page, 'Add note');
    await sees(page.locator('[data-field=text]'), 'This must not be empty');
    await press(page, 'Edit and retry');
    await page.getByRole('textbox', { name: 'Payload' }).fill('{"plan": "silver"}');
    await page.keyboard.press('Escape');
    await sees(page, 'Discard what you have typed?');
    await page.keyboard.press('Escape');
    await page.context().clearCookies();
    await sees(page, 'Your login has ended');
    await logIn(page, TOKENS.operator, 'early shift');
    await confirm(page, 'Edit and retry');
    expect((await reprise.until(id, 'recovered')).decisions).toMatchObject([{ by: 'early shift (operator)' }]);
    expect(crm.effects.map(({ body }) => body)).toEqual([{ plan: 'silver' }]);
    await page.close();
  });

  test('is not made under another name than the page shows', async () => {
    const { id } = await reprise.settled(await reprise.target().fail(FORBIDDEN));
    const page = await visit(`failures/${id}`, { name: 'early shift' });
    await press(page, 'Retry unchanged');
    const headers = { authorization: `Bearer ${TOKENS.operator}` };
    await page.request.post(`${reprise.url}/v1/session`, { headers, data: { name: 'late shift' } });
    await page.keyboard.press('Enter');
    await sees(page, 'Nothing was done: this browser is now logged in as late shift');
    expect((await reprise.get(id)).decisions).toEqual([]);
    await page.close();
  });

  test('can stand for later items, within a limit, until it is revoked', async () => {
    const crm = reprise.target();
    const arrive = async (memo: string) =>
      reprise.settled(await crm.fail(invalid('memo', 'is too long (maximum is 10 characters)'), { memo }));
    const page = await visit(`incidents/${(await arrive('Thank you kindly')).incidentId}`);
    await press(page, 'Approve the repair for all');
    await page.getByLabel('Always approve').check();
    await sees(page, 'Always repair the payload and send it');
    await page.getByLabel('For at most').fill('many');
    await confirm(page, 'Approve 1 item');
    await sees(page.locator('[data-field="always.maxItems"]'), 'This must be a whole number');
    await page.getByLabel('For at most').fill('5');
    await confirm(page, 'Approve 1 item');
    await sees(page, 'Ended: 1 of 1 done');

    const later = await arrive('With our compliments');
    await page.goto(`${reprise.url}/#/failures/${later.id}`);
    await page.getByRole('link', { name: 'See or revoke it' }).click();
    await sees(page, 'It has let 1 item through of at most 5');
    await press(page, 'Revoke…');
    await confirm(page, 'Revoke');
    await sees(page, 'Revoked by operator');
    expect((await arrive('For the last time')).status).toBe('awaiting_approval');
    await page.close();
  });

  test('that people keep making is suggested on the overview', async () => {
    const crm = reprise.target({}, { mode: 'approve' });
    for (let times = 0; times < 3; times++) {
      const { id } = await reprise.settled(await crm.fail(UNAVAILABLE));
      await reprise.decide(id, 'approve');
    }
    const page = await visit('');
    await press(card(page, 'Decide it once?'), 'Always approve…');
    await page.getByLabel('For so long').fill('30d');
    await confirm(page, 'Always approve');
    await card(page, 'Decide it once?').waitFor({ state: 'detached' });
    expect((await reprise.settled(await crm.fail(UNAVAILABLE))).status).toBe('recovered');
    await sees(card(page, 'Needed a person'), /\d+ of \d+ items this week/);
    await page.close();
  });
});
