import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { TOKENS } from '../support/api-client.js';
import { Command } from '../support/command.js';
import { scratchFolder } from '../support/scratch.js';
import { startStepped } from '../support/stepped.js';
import { workbook } from '../support/workbook.js';

const DOWN = '503 Service Unavailable';

async function start(target: object = {}) {
  const stepped = await startStepped({ targets: { crm: { url: 'crm', ...target } } });
  const { service } = stepped;
  const cwd = scratchFolder(onTestFinished);
  const env = { REPRISE_URL: service.url, REPRISE_TOKEN: TOKENS.operator };
  return {
    ...stepped,
    crm: stepped.endpoint('crm', true),
    post: (body: unknown, query = '') => service.request('POST', `/v1/failures?target=crm${query}`, body),
    submit(name: string, content: string | Buffer, ...flags: string[]) {
      writeFileSync(join(cwd, name), content);
      return new Command(['submit', name, '--target', 'crm', ...flags], { cwd, env }).finished();
    },
  };
}

test("a spreadsheet's rows are previewed, delivered once however often they come, and a bad one is named", async () => {
  const { submit, post, crm, run, service } = await start();
  const text = `Failed rows;;\r\nzip;name;Error\r\n00123;Zoë;${DOWN}\r\n;;\r\n1;a;b;c\r\n00456;Lee;${DOWN}\r\n`;
  const file = Buffer.from(text, 'latin1');
  const preview = await submit('failed.csv', file, '--dry-run');
  expect(preview.stdout).toContain('CSV in windows-1252 with semicolons, the header on line 2, the error in "Error"');
  expect(preview.stdout).toContain('{"zip":"00123","name":"Zoë"}');
  expect(await service.ok('GET', '/v1/failures')).toMatchObject({ total: 0 });

  const first = await submit('failed.csv', file);
  expect(first.code).toBe(1);
  expect(first.stderr).toMatch(/^failed.csv, line 5: The row has 4 cells.*\n2 new, 0 known already, 1 refused.\n$/);
  await run();
  service.pass(3_600_000);
  expect((await post(file)).body.results).toMatchObject([
    { line: 3, duplicate: true, status: 'recovered' },
    { line: 5, error: { status: 400 } },
    { line: 6, duplicate: true },
  ]);
  expect(crm.effects.map(({ body }) => body.zip).sort()).toEqual(['00123', '00456']);
  expect((await post(file, '&run=february')).body.results[0]).toMatchObject({ duplicate: false });
});

test('a row is delivered once, as it first came, after a spreadsheet has saved its file', async () => {
  const { submit, post, run, crm } = await start();
  const header = ['idempotencyKey', 'amount', 'error'];
  await post(`${header}\n,12.50,${DOWN}\nk-1,7.00,${DOWN}\nk-2,8.00,${DOWN}`);
  const rows = [
    ['', 12.5, DOWN],
    ['k-1', 7, DOWN],
    ['k-2', 80, DOWN],
    ['k-3', 9, DOWN],
  ];
  const { stderr } = await submit('saved.xlsx', workbook({ Failed: [header, ...rows] }), '--outcome', 'not_performed');
  expect(stderr).toMatch(/line 4: idempotencyKey already names .*\n1 new, 2 known already, 1 refused/);
  expect(stderr).toContain('--outcome had no effect on the 2 items known already');
  await run();
  expect(crm.effects.map(({ body }) => body.amount).sort()).toEqual(['12.50', '7.00', '8.00', 9]);
});

test('a long JSON file shows progress, says a cause once, and makes no second item an hour later', async () => {
  const { submit, service } = await start();
  const lines = Array.from({ length: 1001 }, (_, n) => `{"source":"a","error":"x","payload":${n < 999 ? 'NaN' : n}}`);
  const { stderr } = await submit('failed.jsonl', lines.join('\n'));
  expect(stderr).toContain('Posted 1000 of 1001');
  expect(stderr.match(/JSON has no NaN/g)).toHaveLength(1);
  expect(stderr).toMatch(/line 1, line 2, .* and 989 more/);
  service.pass(3_600_000);
  expect((await submit('failed.jsonl', lines.join('\n'))).stderr).toContain('0 new, 2 known already');
});

test("a message's id is not taken for a key that makes a repeat safe, but the submitter's word counts", async () => {
  const { post, later, crm } = await start({ idempotency: 'key' });
  const { body } = await post({ Messages: [{ MessageId: 'm-1', Body: '{"ref":"a"}' }] });
  expect(await later(body.results[0].id)).toMatchObject({ status: 'awaiting_approval', proposal: { kind: 'retry' } });
  expect(crm.calls).toEqual([]);
  const vouched = await post({ MessageId: 'm-2', Body: '{"ref":"b"}' }, '&outcome=not_performed');
  expect(await later(vouched.body.id)).toMatchObject({ status: 'recovered' });
});

test('a message with no cause is delivered unasked where a repeat is safe', async () => {
  const { post, later } = await start({ idempotency: 'safe' });
  const { body } = await post({ MessageId: 'm-1', Body: '{"ref":"a"}' });
  expect(await later(body.id)).toMatchObject({ status: 'recovered' });
});

test('the webhook takes a workbook, and refuses one that unpacks to too much', async () => {
  const { post, later } = await start();
  const sheet = [
    ['qty', 'error'],
    [2, DOWN],
  ];
  const { body } = await post(workbook({ Failed: sheet }));
  expect(await later(body.results[0].id)).toMatchObject({ status: 'recovered', payload: { qty: 2 } });
  const far = '<row><c r="ALL1" t="str"><v> </v></c></row>';
  expect(await post(workbook({ Wide: far.repeat(10_000) }))).toMatchObject({ status: 413 });
});
