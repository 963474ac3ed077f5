import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { cellsOf, withCells } from '../../src/domain/edits/cells.js';
import { inferSteps } from '../../src/domain/edits/infer-steps.js';
import { readEdits } from '../../src/domain/edits/read-edits.js';
import { sheetCsv } from '../../src/domain/edits/sheet.js';
import { parseJson, stringifyJson } from '../../src/domain/json/text.js';
import { sameJson } from '../../src/domain/repair/diff.js';
import { judgeRepair } from '../../src/domain/repair/guard.js';
import { inSlices } from '../../src/recovery/share.js';
import { workbook } from '../support/workbook.js';

const repaired = (steps, payload) =>
  judgeRepair(steps, { payload, error: { message: '' }, protect: [] }, 'operator').payload;

describe('steps that are worked out from an edit', () => {
  test.each([
    [{ mail: ' A@x.io' }, { email: 'a@x.io' }, { mail: 'B@x.io ' }, { email: 'b@x.io' }],
    [{ price: '12.50' }, { cents: 1250 }, { price: '3.10' }, { cents: 310 }],
    [{ day: '03/04/2025' }, { day: '2025-04-03' }, { day: '05/06/2025' }, { day: '2025-06-05' }],
    [
      { bill: { zip: 'N1' } },
      { bill: { zip: 'N1' }, zip: 'N1' },
      { bill: { zip: 'E2' } },
      { bill: { zip: 'E2' }, zip: 'E2' },
    ],
    [{ city: 'Oslo' }, { address: { city: 'Oslo' } }, { city: 'Rome' }, { address: { city: 'Rome' } }],
    [{ user: { name: 'Al' } }, { name: 'Al' }, { user: { name: 'Bo' } }, { name: 'Bo' }],
    [
      { lines: [{ qty: '1' }] },
      { lines: [{ qty: 1 }] },
      { lines: [{ qty: '2' }, { qty: '3' }] },
      { lines: [{ qty: 2 }, { qty: 3 }] },
    ],
    [{ tags: 'a' }, { tags: ['a'] }, { tags: 'b' }, { tags: ['b'] }],
    [{ memo: 'Thank you' }, { memo: 'Thank' }, { memo: 'Welcome' }, { memo: 'Welco' }],
    [{ ok: true }, { ok: true, paid: true }, { ok: false }, { ok: false, paid: true }],
    [{ a: 1 }, { a: 1, unit: 'kg' }, { a: 2, b: 0 }, { a: 2, b: 0, unit: 'kg' }],
    [
      { to: 'n/a', cc: 'a@x.io' },
      { to: 'a@x.io', cc: 'a@x.io' },
      { to: '-', cc: 'b@x.io' },
      { to: 'b@x.io', cc: 'b@x.io' },
    ],
  ])('of %j into %j make %j into %j', (before, after, other, expected) => {
    expect(repaired(inferSteps(before, after), other)).toEqual(expected);
  });

  test('make exactly that edit, whatever it is', () => {
    const record = fc.dictionary(fc.constantFrom('a', 'b', 'c', 'x/y'), fc.jsonValue({ maxDepth: 2 }));
    fc.assert(
      fc.property(record, record, (...pair) => {
        const [before, after] = pair.map((each) => parseJson(JSON.stringify(each)));
        const steps = inferSteps(before, after);
        if (steps?.length) expect(sameJson(repaired(steps, before), after)).toBe(true);
      }),
    );
  });
});

describe('a sheet', () => {
  const read = (file) => inSlices(readEdits(Buffer.from(file)));

  test('that is imported as it was exported changes nothing', async () => {
    const payload = parseJson(
      '{"id":9007199254740993,"price":10.50,"zip":"01234","f":"=1+1;-2","q":"\'tis","lines":[1,"a"],"no":null,"ok":true,"e":"","o":{"memo":"a\\r\\nb\\u0000"}}',
    );
    const cells = cellsOf(payload);
    const page = { columns: Object.keys(cells), rows: [{ id: 'f_1', version: 3, cells }], nextCursor: null };
    let csv = '';
    for await (const text of sheetCsv(async () => page)) csv += text;
    const { edits } = await read(csv);
    expect(edits).toMatchObject([{ id: 'f_1', version: 3 }]);
    expect(stringifyJson(withCells(payload, edits[0].cells))).toBe(stringifyJson(payload));
  });

  test.each([
    ['{"a":"x"}', '12', '{"a":"12"}'],
    ['{"a":1}', '18446744073709551615', '{"a":18446744073709551615}'],
    ['{"a":10.50}', '10.5', '{"a":10.50}'],
    ['{"a":true}', 'FALSE', '{"a":false}'],
    ['{"a":"x"}', '', '{}'],
    ['{}', '12', '{"a":12}'],
    ['{}', "'12", '{"a":"12"}'],
    ['{}', '012', '{"a":"012"}'],
  ])('turns %s with the cell %s into %s', (payload, cell, expected) => {
    expect(stringifyJson(withCells(parseJson(payload), { '/a': cell }))).toBe(expected);
  });

  test('refuses a number that a spreadsheet has rounded', () => {
    for (const id of [123456789012345, '123456789012345'])
      expect(() => withCells({ id }, { '/id': '1.23457E+14' })).toThrow('has rounded');
  });

  test('is read from a workbook, and a bad row harms no other', async () => {
    const rows = [
      ['id', 'payload.a.b'],
      ['f_1', 5],
      ['f_2', 'x'],
      ['f_2', 'y'],
      ['', 'z'],
    ];
    expect(await read(workbook({ Items: rows }))).toMatchObject({
      edits: [{ id: 'f_1', cells: { '/a/b': '5' } }],
      problems: ['Line 4 has the same id as line 3, so neither is used.', "Line 5 has no item's id."],
    });
  });

  test.each([
    ['', 'no column "id"'],
    ['id,/a\n', 'no rows'],
    ['id,version\nf_1,2\n', 'no column for the payload'],
    ['id,comment\nf_1,x\n', '"comment" is not one of'],
    ['id,/a,/a\nf_1,x,y\n', 'is there twice'],
  ])('%j is refused', (file, reason) => expect(read(file)).rejects.toThrow(reason));
});
