import { readFileSync } from 'node:fs';
import { afterAll, describe, expect, test } from 'vitest';
import { addFix } from '../../src/features/n8n/store/fixes.js';
import { storeAnalysis } from '../../src/store/incidents.js';
import { card, confirm, hasChromium, PHONE, press, sees, useBrowser } from '../support/browser.js';
import { FORBIDDEN, invalid } from '../support/errors.js';
import { useReprise } from '../support/reprise.js';

const NO_PHONE = invalid('phone', 'is required');

describe.runIf(hasChromium())("mending on an incident's page", () => {
  const reprise = useReprise();
  const { visit, faults } = useBrowser(reprise);
  afterAll(() => expect(faults).toEqual([]));

  async function incident(error: object, payloads: object[]) {
    const crm = reprise.target();
    const ids = await reprise.postAll(payloads.map((payload) => crm.failure(error, payload)));
    const [{ incidentId }] = await Promise.all(ids.map((id) => reprise.settled(id)));
    const sent = () => crm.effects.map(({ body }) => body).sort((a, b) => a.ref - b.ref);
    return { crm, ids, id: incidentId as string, address: `incidents/${incidentId}`, sent };
  }

  test('works out the steps from one edit, shows every diff, remembers them and revokes them', async () => {
    const payloads = Array.from({ length: 23 }, (_, ref) => ({ ref, mail: ` User${ref}@example.com` }));
    const { crm, address, sent } = await incident(FORBIDDEN, payloads);
    const page = await visit(address);
    await sees(page, 'Edit one, mend all');
    await page.keyboard.press('e');
    const editor = page.getByRole('textbox', { name: 'Payload' });
    const { ref } = JSON.parse(await editor.inputValue());
    await confirm(page, 'Work out the steps');
    await sees(page.locator('[data-field=payload]'), 'Nothing is changed yet');
    await editor.fill(JSON.stringify({ ref, email: `user${ref}@example.com` }));
    await editor.press('Control+Enter');
    await sees(page, 'rename /mail to /email');
    expect(await page.locator('dialog ins').count()).toBe(23);
    expect(await page.getByRole('dialog').evaluate((dialog) => dialog.scrollTop)).toBe(0);
    await page.getByLabel('Remember the steps').check();
    await confirm(page, 'Repair and send 23 items');
    await sees(page, 'Ended: 23 of 23 done');
    expect(sent()).toEqual(payloads.map(({ ref }) => ({ ref, email: `user${ref}@example.com` })));

    await sees(card(page, 'Repairs'), 'Remembered');
    await press(page, 'Revoke…');
    await confirm(page, 'Revoke');
    await sees(card(page, 'Repairs'), 'Revoked by operator');
    expect(crm.calls).toHaveLength(23);
    await page.close();
  });

  test('takes written steps on a phone, refuses a bad one beside its field, and says which items they miss', async () => {
    const { address, sent } = await incident(NO_PHONE, [{ ref: 1, desk: '555 0101' }, { ref: 2 }]);
    const page = await visit(address, PHONE);
    await press(page, 'Write steps');
    await page.getByLabel('Field', { exact: true }).fill('desk');
    await confirm(page, 'Preview');
    await sees(page.locator('[data-field="steps.0.to"]'), 'This must be a JSON Pointer');
    await page.getByLabel('To', { exact: true }).fill('/phone');
    await confirm(page, 'Preview');
    await sees(page, 'Left as it is: the steps change nothing');
    await confirm(page, 'Repair and send 1 item');
    await sees(page, 'Ended: 1 of 2 done');
    expect(sent()).toEqual([{ ref: 1, desk: '555 0101', phone: '555 0101' }]);
    expect(await page.evaluate('document.body.scrollWidth')).toBe(360);
    await page.close();
  });

  test('offers the repair of a new diagnosis, and remembers one that was approved', async () => {
    const tooLong = invalid('memo', 'is too long (maximum is 5 characters)');
    const { crm, id, address } = await incident(tooLong, [{ ref: 1, memo: 'Thank you' }]);
    const { analysis } = await reprise.ok('GET', `/v1/${address}`);
    await storeAnalysis(reprise.deps.db, id, { ...analysis, at: Date.now(), steps: [{ op: 'drop', path: '/memo' }] });
    const page = await visit(address);
    await press(page, 'Review its steps');
    await confirm(page, 'Preview');
    await sees(page, 'drop /memo');
    await confirm(page, 'Cancel');

    await press(page, 'Approve the repair for all');
    await confirm(page, 'Approve 1 item');
    await press(page, 'Remember…');
    await confirm(page, 'Remember');
    await sees(card(page, 'Repairs'), 'Remembered');
    expect((await reprise.settled(await crm.fail(tooLong, { memo: 'Much obliged' }))).status).toBe('recovered');
    await page.close();
  });

  test('fills a missing field in a grid by keyboard, and sends each item once though the reply is lost', async () => {
    const payloads = [1, 2, 3].map((ref) => ({ ref, password: `correct-horse-${ref}` }));
    const { ids, address, sent } = await incident(NO_PHONE, payloads);
    const page = await visit(address);
    await press(page, 'Edit in a grid');
    await page.getByLabel(`/phone of ${ids[0]}`).focus();
    await page.keyboard.type('+1 555 0101\n+1 555 0102\n');
    await confirm(page, 'Preview');
    await sees(page, '2 items to send, 1 unchanged, 0 refused');
    await confirm(page, 'Back');
    await page.getByLabel(`/ref of ${ids[2]}`).fill('three');
    await confirm(page, 'Preview');
    await sees(page, '2 items to send, 0 unchanged, 1 refused');
    await confirm(page, 'Back');
    await sees(page.locator('.grid'), '/ref takes a number');
    await confirm(page, 'Preview');
    await sees(page, 'What the edits change');
    await page.route('**/edits', (route) => route.fetch().then(() => route.abort()), { times: 1 });
    await confirm(page, 'Send 2 edited items');
    await sees(page, 'This may have got through');
    await confirm(page, 'Send 2 edited items');
    await sees(page, 'Nothing was done');
    await sees(page, 'Ended: 2 of 2 done');
    expect(sent()).toEqual([1, 2].map((ref) => ({ ...payloads[ref - 1], phone: `+1 555 010${ref}` })));
    await page.close();
  });

  test('exports a spreadsheet, and imports it edited', async () => {
    const { address, sent } = await incident(NO_PHONE, [
      { ref: 1, zip: '01234' },
      { ref: 2, zip: '=1+1' },
    ]);
    const page = await visit(address);
    const [download] = await Promise.all([
      page.waitForEvent('download'),
      page.getByRole('link', { name: 'Export' }).click(),
    ]);
    const csv = readFileSync(await download.path(), 'utf8');
    await press(page, 'Import');
    const choose = (text: string) =>
      page.getByLabel('File').setInputFiles({ name: 'items.csv', mimeType: 'text/csv', buffer: Buffer.from(text) });
    await choose('name,phone\r\nDana,555\r\n');
    await confirm(page, 'Preview');
    await sees(page.locator('[data-field=file]'), 'The file has no column "id"');
    await choose(csv.replace(/,,(\d),/g, ',555-010$1,$1,'));
    await confirm(page, 'Preview');
    await confirm(page, 'Send 2 edited items');
    await sees(page, 'Ended: 2 of 2 done');
    expect(sent()).toEqual([
      { ref: 1, zip: '01234', phone: '555-0101' },
      { ref: 2, zip: '=1+1', phone: '555-0102' },
    ]);
    await page.close();
  });

  test('asks for a fix to an n8n workflow, and for its rollback', async () => {
    reprise.configure({ n8n: { url: reprise.api.url, apiKey: 'a-key-of-no-n8n' } });
    const report = { execution: { id: '7', error: { message: 'Forbidden' } }, workflow: { id: 'w1', name: 'Sync' } };
    const { id, incidentId } = await reprise.settled(await reprise.post(report));
    const page = await visit(`incidents/${incidentId}`);
    await press(page, 'Ask Claude for a fix');
    await sees(card(page, 'Workflow fix'), 'No fix was found');

    const times = { requestedAt: Date.now(), changedAt: Date.now() };
    const about = { failureId: id, workflowId: 'w1', requestedBy: 'early shift' };
    await addFix(reprise.deps.db, { id: 'fix_seeded', state: 'verified', ...about, ...times });
    await press(page, 'Roll the fix back…');
    await confirm(page, 'Roll back');
    await reprise.until(id, ({ fix }) => fix?.id === 'fix_seeded' && fix.state !== 'verified');
    await page.close();
  });
});
