import { expect, it } from 'vitest';
import { type FileOptions, readFailures } from '../../../src/domain/intake/read-file.js';
import { faultOf } from '../../../src/domain/intake/records.js';
import { inSlices } from '../../../src/recovery/share.js';
import { workbook } from '../../support/workbook.js';

async function read(file: string | Buffer, options: Partial<FileOptions> = {}) {
  const { records } = await inSlices(readFailures(Buffer.from(file), { maxBytes: 2 ** 20, ...options }));
  return records.map((record) => ('text' in record ? (faultOf(record) ?? JSON.parse(record.text)) : record));
}

it.each(['error', 'Error Message', 'sf__Error', 'Failure reason', 'Fehlermeldung', "Message d'erreur"])(
  'takes the column %s for the error, and the others for data',
  async (name) => {
    expect(await read(`zip;source;${name}\n00123;Web;Too slow`)).toEqual([
      {
        source: 'table',
        error: { message: 'Too slow' },
        payload: { zip: '00123', source: 'Web' },
        dedupeKey: expect.any(String),
      },
    ]);
  },
);

it("takes a status for the call's only where it is one", async () => {
  const rows = await read('sf__Id,sku,status,error_code,error\n,A,503,,Down\n,B,paid,E1,Bad\n,C,success,,\n,D,,,');
  expect(rows.map(({ payload, error, outcome }) => [payload, error ?? outcome])).toEqual([
    [{ sku: 'A' }, { status: 503, message: 'Down' }],
    [
      { sku: 'B', status: 'paid' },
      { code: 'E1', message: 'Bad' },
    ],
    [{ sku: 'D' }, 'unknown'],
  ]);
});

it('reads the fields of a failure beside a payload column', async () => {
  const rows = await read('source,payload,error\nshop,"{""a"":1}","{""status"":429}"\nshop,{a,x');
  expect(rows).toMatchObject([
    { source: 'shop', payload: { a: 1 }, error: { status: 429 } },
    { line: 3, problem: expect.stringContaining('no valid JSON') },
  ]);
});

it('names a row by its data, in any format, and asks about its twin', async () => {
  const [first, twin] = await read('sku,qty,error\nA,2,Down\nA,2,Down');
  const sheet = [
    ['qty', 'sku', 'error'],
    [2, 'A', 'Still down'],
  ];
  expect(await read(workbook({ Sheet: sheet }))).toMatchObject([{ dedupeKey: first.dedupeKey }]);
  expect(twin.dedupeKey).not.toBe(first.dedupeKey);
  expect(twin.payloadDoubt).toContain('Line 3 of its file repeats line 2');
});

it.each([
  ['12.50', 12.5, true],
  ['100.00', 100, true],
  ['-0,50', -0.5, true],
  ['1,250.50', 1250.5, true],
  ['1.250,50', 1250.5, true],
  ['1,200', 1200, true],
  ['TRUE', { xml: 't="b"><v>1</v>' }, true],
  ['2030-01-05 10:30', '2030-01-05T10:30:00', true],
  ['100', 1, false],
  ['00123', 123, false],
  ['012.50', 12.5, false],
  ['9007199254740993', '9007199254740992', false],
  ['0.10000000000000000001', 0.1, false],
  ['$5', '€5', false],
])('takes %j in CSV and %j in a workbook for the same: %s', async (text, cell, isSame) => {
  const [row] = await read(`value;error\n${text};Down`);
  const [saved] = await read(
    workbook({
      Sheet: [
        ['value', 'error'],
        [cell, 'Down'],
      ],
    }),
  );
  expect(row.dedupeKey === saved.dedupeKey).toBe(isSame);
  expect(row).toMatchObject({ source: saved.source, payload: { value: text } });
});

it.each([
  ['id,error\n1.23457E+18,x', 'long number'],
  ['id,error\n#N/A,x', "spreadsheet's error"],
  ['error,id,qty\nx,1', 'fewer cells'],
  ['id,reason\n1,x', 'states no error'],
  ['weight,error\nkg,', 'states no error'],
])('asks a person about %j', async (file, doubt) => {
  expect(await read(file, { isTable: true })).toMatchObject([{ payloadDoubt: expect.stringContaining(doubt) }]);
});

it('makes no item of a total, and lists the columns where the named one is missing', async () => {
  expect((await read('a,b,c,error\n1,2,3,x\nTotal: 1'))[1].problem).toContain('a note or a total');
  await expect(read('a,b\n1,2', { errorColumn: 'why' })).rejects.toThrow('It has: a, b.');
});

it('places a broken line in the file, and reads on', async () => {
  expect(await read('```json\n[\n {"a":1},\n {"a":\n  NaN}\n]\n```')).toMatchObject([
    { line: 1, column: 1, problem: expect.stringContaining('Markdown fence') },
    { a: 1 },
    { line: 5, column: 3, problem: expect.stringContaining('NaN') },
    { line: 7 },
  ]);
});

it.each([
  ['[{"a":1},\n{"a":2},\n]', []],
  ['[{"a":1},\n{"a":2},\n', [{ line: 3 }]],
  ['[{"a":1},\n{"a":2},\n{"a":', [{ line: 3 }]],
])('salvages the whole entries of %j, and misses the others', async (file, problems) => {
  expect(await read(file, { salvage: true })).toMatchObject([{ a: 1 }, { a: 2 }, ...problems]);
  await expect(read(file)).rejects.toThrow('The list is not valid JSON');
});
