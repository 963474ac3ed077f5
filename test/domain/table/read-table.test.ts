import { zipSync } from 'fflate';
import { describe, expect, it } from 'vitest';
import { readTable, type TableOptions } from '../../../src/domain/table/read-table.js';
import { inSlices } from '../../../src/recovery/share.js';
import { workbook } from '../../support/workbook.js';

const read = (file: string | Uint8Array, options: TableOptions = {}) =>
  inSlices(readTable(Buffer.from(file), { isHeader: (names) => names.includes('error'), ...options }));
const cellsOf = async (...given: Parameters<typeof read>) => (await read(...given)).rows.map(({ cells }) => cells);
const bytes = (text: string) => Buffer.from(text, 'latin1');

describe('CSV', () => {
  it.each([
    ['commas', 'zip,price,error\n00123,"1,50",Zoë\n'],
    ['semicolons beside a decimal comma', 'zip;price;error\r\n00123;1,50;Zoë\r\n'],
    ['tabs in UTF-16', Buffer.from('\ufeffzip\tprice\terror\r\n00123\t1,50\tZoë', 'utf16le')],
    ['Windows-1252', bytes('zip;price;error\r\n00123;1,50;Zoë')],
    ["Excel's hint", '\ufeffsep=|\nzip|price|error\n00123|1,50|Zoë'],
    ['titles and empty rows', 'Failed, again;;\nExported:;2026-01-31;\n;;\nzip;price;error\n\n00123;1,50;Zoë\n;;\n'],
    ['margins', ',zip, price ,error,\r,="00123", "1,50",Zoë,\r'],
    ['a table from a chat', '```csv\nzip; price; error\n00123; 1,50; Zoë\n```'],
    ['a repeated header', 'zip;price;error\n00123;1,50;Zoë\nzip;price;error\n'],
  ])('reads %s', async (_, file) => {
    expect(await read(file)).toMatchObject({
      columns: ['zip', 'price', 'error'],
      rows: [{ cells: ['00123', '1,50', 'Zoë'] }],
    });
  });

  it('loses no other row to a broken one, and counts lines inside cells', async () => {
    const { rows } = await read('id,error\n1,"two\n""lines"""\n2,"open\n3,fine\n4,a,b\n5,"quoted"\n');
    expect(rows.map(({ line, cells, problem }) => [line, problem ?? cells])).toEqual([
      [2, ['1', 'two\n"lines"']],
      [4, expect.stringContaining('quote that is not closed')],
      [5, ['3', 'fine']],
      [6, expect.stringContaining('has 3 cells, and the header has 2')],
      [7, ['5', 'quoted']],
    ]);
  });

  it('takes no value for the header, and hides no column behind another', async () => {
    expect(await read(',name,name\n0,Dana,error\n1,Lee,ok')).toMatchObject({
      headerLine: 1,
      columns: ['column 1', 'name', 'name (3)'],
    });
  });

  it('reads the euro sign of Windows-1252, and asks about another code page', async () => {
    expect(await cellsOf(bytes('id,error\n1,5 \x80'))).toEqual([['1', '5 €']]);
    const russian = bytes('id,error\n1,\xce\xf8\xe8\xe1\xea\xe0');
    await expect(read(russian)).rejects.toThrow(/line 2.*name its encoding/);
    expect(await cellsOf(russian, { encoding: 'windows-1251' })).toEqual([['1', 'Ошибка']]);
    await expect(read(russian, { encoding: 'klingon' })).rejects.toThrow('encoding is not known');
  });

  it('refuses only the row with a stray byte in UTF-8', async () => {
    const { rows } = await read(Buffer.concat([Buffer.from('id,error\n1,Zoë\n'), bytes('2,Zoë')]));
    expect(rows).toMatchObject([{ cells: ['1', 'Zoë'] }, { problem: expect.stringContaining('not UTF-8') }]);
  });
});

describe('xlsx', () => {
  it('gives each cell the value that a person sees', async () => {
    const formats = ['00000', 'dd\\.mm\\.yyyy hh:mm', '#,##0.00 &quot;days&quot;'];
    const cells = {
      'Zoë\r': 't="s"><v>0</v>',
      '00123': 's="1"><v>123</v>',
      '2026-01-31T12:00:00': 's="2"><v>46053.5</v>',
      '2026-01-31': 's="4"><v>46053</v>',
    };
    const row = [...Object.values(cells), 's="3"><v>19.989999999999998</v>', 'r="G2" t="b"><f>A1</f><v>1</v>'];
    const file = workbook(
      { Rows: [[...'abcdef', 'error'], row.map((xml) => ({ xml }))] },
      {
        'xl/sharedStrings.xml': '<sst><si><r><t>Zo</t></r><r><t>&#235;_x000D_</t></r><rPh><t>x</t></rPh></si></sst>',
        'xl/styles.xml': `<s><numFmts>${formats.map((code, at) => `<numFmt numFmtId="${164 + at}" formatCode="${code}"/>`).join('')}</numFmts>
          <cellXfs>${[0, 164, 165, 166, 14].map((id) => `<xf numFmtId="${id}"/>`).join('')}</cellXfs></s>`,
      },
    );
    expect(await cellsOf(file)).toEqual([[...Object.keys(cells), 19.99, '', true]]);
  });

  it('finds the sheet with the header, or takes the one that is named', async () => {
    const file = workbook({ Notes: [['Read me'], ['Hello']], Failed: [['Title'], [], ['id', 'error'], [1, 'x']] });
    expect(await read(file)).toMatchObject({
      layout: { sheet: 'Failed', otherSheets: ['Notes'] },
      rows: [{ line: 4, cells: [1, 'x'] }],
    });
    expect(await cellsOf(file, { sheet: 'notes' })).toEqual([['Hello']]);
    await expect(read(file, { sheet: 'Other' })).rejects.toThrow('which has: Notes, Failed');
  });

  it('stops at its limits, however small the file is', async () => {
    const limits = { maxBytes: 2 ** 20, maxRows: 100 };
    const shared = { 'xl/sharedStrings.xml': `<sst><si><t>${'x'.repeat(100_000)}</t></si></sst>` };
    const files = [
      workbook({ Bomb: ' '.repeat(2 ** 21) }),
      workbook({ Echo: '<row><c t="s"><v>0</v></c></row>'.repeat(50) }, shared),
      workbook({ Long: Array.from({ length: 102 }, (_, index) => [index]) }),
    ];
    for (const file of files) await expect(read(file, limits)).rejects.toMatchObject({ status: 413 });
  });

  it('says what is wrong with a file that is no workbook', async () => {
    await expect(read(workbook({ Cut: [['a']] }).subarray(0, 200))).rejects.toThrow('damaged or cut short');
    await expect(read(workbook({ Deep: '<a>'.repeat(1000) }))).rejects.toThrow('damaged');
    await expect(read(zipSync({ 'a.csv': new Uint8Array(1) }))).rejects.toThrow('no xlsx workbook');
    await expect(read(bytes('\xd0\xcf\x11\xe0\xa1'))).rejects.toThrow('xls workbook');
  });
});
