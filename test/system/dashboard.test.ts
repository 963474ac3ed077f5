import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, describe, expect, test } from 'vitest';
import { TOKENS } from '../support/api-client.js';
import { card, confirm, hasChromium, logIn, PHONE, press, sees, useBrowser } from '../support/browser.js';
import { DECLINED, FORBIDDEN, HUNG_UP, invalid, UNAVAILABLE } from '../support/errors.js';
import { orderSaga } from '../support/order-saga.js';
import { useReprise } from '../support/reprise.js';
import { scratchFolder } from '../support/scratch.js';

const TOO_LONG = invalid('company', 'is too long (maximum is 7 characters)');

describe.runIf(hasChromium()).concurrent('the dashboard', () => {
  const folder = scratchFolder(afterAll);
  const reprise = useReprise();
  const { visit, faults } = useBrowser(reprise);
  afterAll(() => expect(faults).toEqual([]));

  test("opens an alert's link after the login, and settles the incident on a phone", async () => {
    const runbook = join(folder, 'crm.md');
    writeFileSync(runbook, '1. Ask sales.\n2. Approve.');
    const crm = reprise.target({ runbook });
    const ids = await reprise.postAll([1, 2].map((ref) => crm.failure(TOO_LONG, { ref, company: 'Example Ltd' })));
    const [{ incidentId }] = await Promise.all(ids.map((id) => reprise.settled(id)));
    const page = await visit(`incidents/${incidentId}`, { ...PHONE, token: TOKENS.intake });
    await sees(page, 'An intake token can only post failures');
    await logIn(page, TOKENS.operator, 'night shift');
    expect(await page.locator('ins').innerText()).toBe('"Example"');
    expect(await card(page, 'Runbook').innerText()).toContain('1. Ask sales.\n2. Approve.');
    expect(await page.evaluate('[document.cookie, localStorage.length, document.body.scrollWidth]')).toEqual([
      '',
      0,
      360,
    ]);

    await press(page, 'Approve the repair for all');
    await sees(page, 'No earlier call for them is in doubt');
    await confirm(page, 'Approve 2 items');
    await sees(page, '2 of 2 done');
    expect(crm.effects.map(({ body }) => body.company)).toEqual(['Example', 'Example']);
    expect((await reprise.get(ids[0])).decisions).toMatchObject([{ by: 'night shift (operator)', via: 'dashboard' }]);

    await press(page, 'Log out');
    await page.getByLabel('Token').waitFor();
    await page.close();
  });

  test('edits a payload by keyboard, keeping its digits and its masked secret', async () => {
    const crm = reprise.target();
    const payload = '{"id":9007199254740993,"price":10.50,"password":"correct-horse-battery","plan":"gold"}';
    const id = await reprise.post(`{"source":"${crm.name}","error":"403 Forbidden","payload":${payload}}`);
    await reprise.settled(id);
    const page = await visit(`failures?source=${crm.name}`);
    await sees(page, id);
    await page.keyboard.press('j');
    await page.keyboard.press('Enter');
    await sees(page, 'Needs a decision');
    await page.keyboard.press('e');
    const editor = page.getByRole('textbox', { name: 'Payload' });
    const shown = await editor.inputValue();
    expect(shown).toContain('"password": "[masked]"');

    await editor.fill(shown.slice(0, -1));
    await page.getByLabel('Note (optional)').press('Enter');
    await sees(page, 'This is not valid JSON');
    await editor.fill(shown.replace('"gold"', '18446744073709551615'));
    await page.getByLabel('Note (optional)').press('Enter');
    await sees(card(page, 'Timeline'), 'Recovered');
    expect(crm.effects.map(({ text }) => text)).toEqual([payload.replace('"gold"', '18446744073709551615')]);
    expect(await card(page, 'Changes to the payload').locator('ins').innerText()).toBe('18446744073709551615');
    await page.close();
  });

  test('never approves a proposal that came after the one on show', async () => {
    const crm = reprise.target().first({ connection: 'reset' });
    const id = await crm.fail(HUNG_UP);
    const first = await reprise.settled(id);
    const page = await visit(`failures/${id}`);
    await press(page, 'Did it take effect?');
    await page.getByLabel('I cannot tell').check();
    await reprise.decide(id, 'retry');
    await reprise.until(id, ({ proposal }) => proposal && proposal.id !== first.proposal?.id);
    await sees(card(page, 'Timeline'), 'outcome unknown');

    await confirm(page, 'Send it again');
    await sees(page, 'Look at the item again');
    expect(crm.calls).toHaveLength(1);
    await confirm(page, 'Cancel');
    await press(page, 'Reject to dead letters');
    await confirm(page, 'Reject to dead letters');
    await sees(page, 'Where it stands');
    await press(page, 'Did it take effect?');
    await page.getByLabel('Yes, I found it').check();
    await confirm(page, 'Record it as done');
    const { decisions } = await reprise.until(id, 'recovered');
    expect(decisions.map(({ decision }) => decision)).toEqual(['retry', 'reject', 'retry']);
    expect(crm.calls).toHaveLength(1);
    await page.close();
  });

  test('replays the dead letters of a search, and leaves one that came after they were counted', async () => {
    const crm = reprise.target({}, { approval: { timeout: '0s' } });
    const bury = async (error: unknown, region: string, ref: number) =>
      reprise.until(await crm.fail(error, { region, ref }), 'dead_lettered');
    await Promise.all([bury(FORBIDDEN, 'lisbon', 1), bury(HUNG_UP, 'lisbon', 2), bury(FORBIDDEN, 'porto', 3)]);
    const page = await visit('dead-letters');
    await page.getByRole('searchbox').fill('Lisbon');
    await page.keyboard.press('Enter');
    await page.waitForURL(/q=Lisbon/);
    await sees(page, /^2 dead letters/);
    await press(page, 'Replay all');
    await page.getByLabel('I accept that the effect of 1 item').check();

    const late = await bury(HUNG_UP, 'lisbon', 4);
    await reprise.untilCount('q=lisbon', 3);
    await confirm(page, 'Replay 2 items');
    await sees(page, '2 of 2 done');
    expect(crm.effects.map(({ body }) => body.ref).sort()).toEqual([1, 2]);
    expect(await reprise.get(late.id)).toMatchObject({ status: 'dead_lettered', decisions: [] });
    await page.close();
  });

  test('keeps markup as text in errors, notes, names and requests', async () => {
    const markup = '<img src=x onerror="document.title=1"></pre><b>bold</b>';
    const id = await reprise.post({ source: '<i>shop</i>', error: markup, payload: { [markup]: markup } });
    await reprise.settled(id);
    await reprise.ok('POST', `/v1/failures/${id}/requests`, { action: 'retry', reason: markup });
    const page = await visit(`failures/${id}`, { name: '<u>me</u>' });
    await page.getByLabel('New note').fill(markup);
    await press(page, 'Add note');
    await sees(card(page, 'Assignee and notes').locator('.note'), markup);
    await press(page, 'Take it');
    await sees(page, 'Assigned to <u>me</u>');
    expect(await page.locator('h1').innerText()).toBe(markup);
    expect(await page.locator('main :is(img, b, i, u)').count()).toBe(0);
    expect(await reprise.get(id)).toMatchObject({ assignee: '<u>me</u>', notes: [{ text: markup }, {}] });

    await press(card(page, 'Requests'), 'Answer…');
    await page.getByLabel('Reject, and leave').check();
    await page.getByLabel('Note (optional)').fill('Not today');
    await confirm(page, 'Reject the request');
    await sees(card(page, 'Requests'), /Rejected by <u>me<\/u> \(operator\).*Not today/);
    await sees(card(page, 'Timeline'), 'has rejected request');
    await press(page, 'Dismiss for good');
    await confirm(page, 'Dismiss for good');
    await reprise.until(id, 'dismissed');
    await page.close();
  });

  test('shows a viewer the overview as it changes, a saga and the links, and offers no action', async () => {
    const saga = orderSaga(reprise, { compensate: 'approve' });
    const paced = reprise.target({ rateLimit: { requests: 30, per: '1m' } });
    const page = await visit('', { token: TOKENS.viewer });
    await sees(page.getByRole('row', { name: `${paced.name} Breaker closed` }), /^(29|30)[.\d]*\/min$/);
    await paced.fail(UNAVAILABLE);
    await sees(card(page, 'Self-healing rate'), /^[1-9]\d* of \d+ items?/);
    expect(await card(page, 'Self-healing rate').locator('rect.good:not([height="0"])').count()).toBeGreaterThan(0);

    const item = await reprise.settled(await saga.failAt('ship', DECLINED));
    await page.goto(`${reprise.url}/#/failures/${item.id}`);
    await sees(page, 'Proposal: undo the completed steps');
    expect(await card(page, 'Saga').locator('.badge').allInnerTexts()).toEqual(['Done', 'Done', 'Failed']);
    expect(await page.getByRole('link', { name: 'Open in Temporal' }).getAttribute('href')).toBe(item.temporalUrl);
    expect(await page.locator('main :is(button, textarea)').count()).toBe(0);

    const url = 'https://n8n.example.com/workflow/w1/executions/7';
    const report = {
      execution: { id: '7', url, error: { message: 'Forbidden' } },
      workflow: { id: 'w1', name: 'Sync' },
    };
    await page.goto(`${reprise.url}/#/failures/${await reprise.post(report)}`);
    expect(await page.getByRole('link', { name: 'Open in n8n' }).getAttribute('href')).toBe(url);
    await page.close();
  });
});
