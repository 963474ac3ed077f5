import { afterAll, describe, expect, test } from 'vitest';
import { card, confirm, hasChromium, PHONE, press, sees, useBrowser } from '../support/browser.js';
import { DECLINED, FORBIDDEN, invalid, UNAVAILABLE } from '../support/errors.js';
import { orderSaga } from '../support/order-saga.js';
import { useReprise } from '../support/reprise.js';

describe.runIf(hasChromium())('what the dashboard says', () => {
  const reprise = useReprise({ workers: 0 });
  const { visit, faults } = useBrowser(reprise);
  afterAll(() => expect(faults).toEqual([]));

  async function arrive(target: ReturnType<typeof reprise.target>, error: object, count: number) {
    const ids = await reprise.postAll(Array.from({ length: count }, () => target.failure(error)));
    return Promise.all(ids.map((id) => reprise.settled(id)));
  }

  test('leads with a missing worker, then a stalled target, then the gravest incident', async () => {
    const page = await visit('');
    const worst = card(page, 'Needs you now');
    await sees(worst, 'No worker is running');
    await reprise.addWorker();

    const saga = orderSaga(reprise);
    saga.charge.undo.always(FORBIDDEN);
    await reprise.until(await saga.failAt('ship', DECLINED), 'dead_lettered');
    await Promise.all(Array.from({ length: 9 }, () => arrive(reprise.target(), FORBIDDEN, 1)));
    const crm = reprise.target();
    await reprise.ok('POST', `/v1/targets/${crm.name}/pause`, { for: '3h', note: 'They are migrating' });
    const id = await crm.fail(UNAVAILABLE);
    await sees(worst, /1 item cannot be sent. .* is paused by operator until .*They are migrating/);
    await sees(worst, '2 more');
    expect(await worst.locator('a.row').first().innerText()).toMatch(/Critical\s+Dead lettered/);
    expect(await worst.innerText()).not.toContain('No worker');

    await press(worst, `Resume ${crm.name}`);
    await sees(page.getByRole('dialog'), 'ends in 2 h: They are migrating');
    await page.keyboard.press('Enter');
    await reprise.until(id, 'recovered');
    await page.close();
  });

  test('follows items that fail in another way, and gives each batch its own result', async () => {
    const crm = reprise.target().always(DECLINED);
    const [{ incidentId }] = await arrive(crm, FORBIDDEN, 3);
    await reprise.ok('POST', `/v1/incidents/${incidentId}/notes`, { text: 'Asked for a new key' });
    const page = await visit(`incidents/${incidentId}`);
    await press(page, 'Retry all unchanged');
    await confirm(page, 'Retry 3 items');
    await sees(page, 'Ended: 0 of 3 done');
    await sees(page, 'Moved on');
    expect((await reprise.ok('GET', `/v1/incidents?source=${crm.name}`)).total).toBe(2);

    crm.always(undefined);
    await card(page, 'Where its items went').getByRole('link').click();
    await sees(card(page, 'Where its items came from'), 'Asked for a new key');
    await press(page, 'Retry all unchanged');
    await confirm(page, 'Retry 3 items');
    await sees(page, 'Ended: 3 of 3 done');
    await page.goBack();
    await sees(card(page, 'Where its items went'), '3 recovered');
    await sees(card(page, 'Retry of 3 items'), '3 back with a person');
    await page.close();
  });

  test('shows why a batch waits, takes the buttons off its items, and stops it from another page', async () => {
    const crm = reprise.target();
    const [{ id, incidentId }] = await arrive(crm, FORBIDDEN, 4);
    await reprise.ok('POST', `/v1/targets/${crm.name}/pause`, {});
    await reprise.decide(incidentId as string, 'retry');
    const page = await visit(`failures/${id}`);
    await sees(card(page, 'Decided'), `${crm.name} is paused by operator`);
    expect(await page.locator('.choices').count()).toBe(0);
    await page.getByRole('link', { name: 'Batches 1 running' }).click();
    await sees(page, 'Waiting: 0 of 4 done');
    await press(page, 'Stop the rest');
    await sees(card(page, 'Retry of 4 items'), 'Stopped: 0 of 4 done');
    expect(await card(page, 'Retry of 4 items').locator('.bar rect').count()).toBe(0);
    await page.close();
  });

  test('shows every kind of proposal before a mixed approval', async () => {
    const crm = reprise.target();
    const tooLong = invalid('memo', 'is too long (maximum is 10 characters)');
    const ids = await reprise.postAll(
      [{ memo: 'Refund 1000000 only once' }, { memo: {} }].map((each) => crm.failure(tooLong, each)),
    );
    const [{ incidentId }] = await Promise.all(ids.map((id) => reprise.settled(id)));
    const page = await visit(`incidents/${incidentId}`);
    await press(page, 'Approve all');
    await sees(page.getByRole('dialog'), 'For 1 item: escalate it as a dead letter');
    expect(await page.locator('dialog del').allInnerTexts()).toEqual(['"Refund 1000000 only once"']);
    await page.close();
  });

  test('shows no zeros while a period loads, and says that a logout has failed', async () => {
    const page = await visit('');
    await sees(page, 'Self-healing rate');
    await page.route('**/stats?since=7d', () => {});
    await page.getByRole('link', { name: 'Week' }).click();
    await sees(page, 'Loading…');
    expect(await page.locator('.tile').count()).toBe(4);
    expect(await page.locator('.targets td.wide-only').allInnerTexts()).not.toContain('0');
    await page.route('**/session', (route) => route.abort());
    await press(page, 'Log out');
    await sees(page, 'You are still logged in');
    await page.close();
  });

  test("keeps both operators' warnings on a pause, and its buttons on a phone's screen", async () => {
    const crm = reprise.target();
    const note = `See https://tickets.example.com/${'a1b2c3'.repeat(12)}`;
    const page = await visit('', { ...PHONE, name: 'late shift' });
    await press(page, `Pause ${crm.name}`);
    await reprise.ok('POST', `/v1/targets/${crm.name}/pause`, { note });
    await page.getByLabel('For how long').fill('soon');
    await confirm(page, 'Pause');
    await page.locator('[data-field=for] [role=alert]').waitFor();
    await page.getByLabel('For how long').fill('1m');
    await confirm(page, 'Pause');
    await sees(page, `by operator: ${note}; Also paused by late shift`);
    expect(await page.evaluate('document.body.scrollWidth')).toBe(360);
    const box = await page.getByRole('button', { name: `Resume ${crm.name}` }).boundingBox();
    expect(Number(box?.x) + Number(box?.width)).toBeLessThan(360);
    await page.close();
  });

  test('offers the sources, keeps a half-typed date, and goes back to the same row', async () => {
    const crm = reprise.target();
    await arrive(crm, FORBIDDEN, 14);
    const page = await visit('failures?since=2020-03-15T10:00:00.000Z', {
      viewport: { width: 1100, height: 500 },
      locale: 'en-US',
    });
    await page.getByLabel(/^Source/).selectOption(crm.name);
    await sees(page, '14 items');
    await page.getByLabel('Since').focus();
    await page.keyboard.type('0401');
    await page.waitForURL(/since=2020-04-01/);

    const row = page.locator('a.row').last();
    await row.scrollIntoViewIfNeeded();
    const place = await page.evaluate('scrollY');
    await row.click();
    await sees(page, 'Needs a decision');
    await page.goBack();
    await sees(page, '14 items');
    expect([await page.evaluate('scrollY'), await page.locator('li:last-child > a.row:focus').count()]).toEqual([
      place,
      1,
    ]);
    await page.close();
  });
});
