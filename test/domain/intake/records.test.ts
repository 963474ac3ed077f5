import fc from 'fast-check';
import { expect, it } from 'vitest';
import { splitRecords } from '../../../src/domain/intake/records.js';
import { IntakeError } from '../../../src/domain/intake/refusals.js';

const RUNS = { seed: 5, numRuns: 1000 };
const object = fc.dictionary(fc.string(), fc.jsonValue({ maxDepth: 2 }), { maxKeys: 3 });
const texts = (text: string): string[] => [...splitRecords(text).records].map((record) => record.text);

it.each<[string, boolean, string[]]>([
  ['', false, []],
  [' \r\n', false, []],
  ['\n{\n  "a": 1\n}\n', false, ['2 {\n  "a": 1\n}']],
  ['{"a":1}}', false, ['1 {"a":1}}']],
  ['[]', true, []],
  ['\uFEFF[{"a":1}]', true, ['1 {"a":1}']],
  ['[\n {"a":1},\n\n {"a":oops}, 3\n]', true, ['2 {"a":1}', '4 {"a":oops}', '4 3']],
  ['{"a":1}\r\n\r\n\uFEFF{"a":2}\r\n', true, ['1 {"a":1}', '3 {"a":2}']],
  ['{"a":1}{"a":2}', true, ['1 {"a":1}', '1 {"a":2}']],
  ['"one\\ntwo"\n[INFO] plain words', true, ['1 "one\\ntwo"', '2 [INFO] plain words']],
  ['{"a":1,\n{"b":1}\noops}', true, ['1 {"a":1,', '2 {"b":1}', '3 oops}']],
  ['{\n  "a": "cut\n{\n  "b": 1\n}', true, ['1 {\n  "a": "cut', '3 {\n  "b": 1\n}']],
  ['{"a":\n  {"b":1\n}', false, ['1 {"a":\n  {"b":1\n}']],
])('splits %j', (text, batch, records) => {
  const split = splitRecords(text);
  expect(split.batch).toBe(batch);
  expect([...split.records].map((record) => `${record.line} ${record.text}`)).toEqual(records);
});

it.each([
  ['[\n{"a":1},\n{"a":', 'it ends too early'],
  ['[\n{"a":1}\n{"a":2}', 'it ends too early'],
  ['[{"a":1},\n{"a":2}', 'it ends too early'],
  ['[{"a":1},\n]', 'line 2'],
])('refuses the broken list %j before giving any record', (text, cause) => {
  expect(() => splitRecords(text)).toThrow(IntakeError);
  expect(() => splitRecords(text)).toThrow(cause);
});

it('gives the same values from a list, JSON Lines and pretty-printed values in a row', () => {
  fc.assert(
    fc.property(fc.array(object), fc.constantFrom('\n', '\r\n', '\n\n'), (values, newline) => {
      const lines = values.map((value) => JSON.stringify(value));
      const pretty = values.map((value) => JSON.stringify(value, null, 2));
      for (const text of [JSON.stringify(values, null, 2), lines.join('\n'), pretty.join('\n')]) {
        expect(texts(text.replaceAll('\n', newline)).map((each) => JSON.stringify(JSON.parse(each)))).toEqual(lines);
      }
    }),
    RUNS,
  );
});

it('lets no line that was cut short harm another', () => {
  const line = fc.tuple(object, fc.option(fc.nat(), { freq: 2 })).map(([value, cut]) => {
    const text = JSON.stringify(value);
    return cut === null ? text : text.slice(0, 1 + (cut % (text.length - 1)));
  });
  fc.assert(
    fc.property(fc.array(line), (lines) => {
      expect(texts(lines.join('\n'))).toEqual(lines);
    }),
    RUNS,
  );
});

it('drops nothing from text of any kind', () => {
  fc.assert(
    fc.property(fc.string({ unit: fc.constantFrom(...'{}[]",:\\ \n\ra'), maxLength: 30, size: 'max' }), (rest) => {
      const text = `{${rest}`;
      expect(texts(text).join('').replace(/\s/g, '')).toBe(text.replace(/\s/g, ''));
    }),
    RUNS,
  );
});
