import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { childTexts, JsonError, parseJson, stringifyJson, tryParseJson } from '../../../src/domain/json/text.js';
import { isObject, RawNumber, valueAt } from '../../../src/domain/json/value.js';

const RUNS = { seed: 1, numRuns: 3000 };
const FRAGMENTS = [
  ...'{}[]":,\\ \t\n\r-+.019eE/*\0\f\v\u00a0\u2028\ufeff\ud800',
  ...['true', 'null', 'NaN', '"a"', '"a":', '\\u00e9', '\\u12', '//', '/**/', '"__proto__":'],
];
const fragment = fc.constantFrom(...FRAGMENTS);
const valid = fc
  .tuple(fc.jsonValue({ stringUnit: 'binary', maxDepth: 4 }), fc.constantFrom('', '\t', '  '))
  .map(([value, indent]) => JSON.stringify(value, null, indent));
const damaged = fc.tuple(valid, fc.nat(), fc.nat(2), fc.option(fragment)).map(([text, place, cut, insert]) => {
  const at = place % (text.length + 1);
  return text.slice(0, at) + (insert ?? '') + text.slice(at + cut);
});
const anyText = fc.oneof(valid, damaged, fc.string({ unit: fragment, maxLength: 8 }));

function nativeParse(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

describe('parseJson', () => {
  it('accepts and refuses the same texts as JSON.parse, with the same values', () => {
    fc.assert(
      fc.property(anyText, (text) => {
        const value = tryParseJson(text);
        expect(value === undefined ? undefined : JSON.parse(stringifyJson(value))).toEqual(nativeParse(text));
      }),
      RUNS,
    );
  });

  it.each(['9007199254740993', '10.50', '1e3', '1E+400', '-0', '0.1000000000000000000001'])('keeps %s', (digits) => {
    expect(parseJson(digits)).toEqual(new RawNumber(digits));
    expect(stringifyJson(parseJson(`{"n":[${digits}]}`))).toBe(`{"n":[${digits}]}`);
  });

  it('treats __proto__, NUL and a lone surrogate as data', () => {
    const text = '{"__proto__":{"admin":true},"a":"\\u0000\\ud800"}';
    expect(Object.getPrototypeOf(parseJson(text))).toBe(Object.prototype);
    expect(stringifyJson(parseJson(text))).toBe(text);
  });

  it('takes 64 levels and refuses more, without overflowing the stack', () => {
    const nested = (depth: number): string => '['.repeat(depth) + ']'.repeat(depth);
    expect(stringifyJson(parseJson(nested(64)))).toBe(nested(64));
    expect(() => parseJson(nested(65))).toThrow('nested more than 64');
    expect(() => parseJson(nested(100_000))).toThrow(JsonError);
  });

  it.each([
    ['{\r\n "a": hunter2\r\n}', 'a text needs double quotes (line 2, column 7)'],
    ['{"a": [1', 'it ends too early'],
    ['{"a": "cut', 'a text is not closed on its line (line 1, column 7)'],
    ['{"a": NaN}', 'JSON has no NaN, Infinity or undefined, so write null (line 1, column 7)'],
    ['{"a": 1,}', 'a comma stands before a closing bracket (line 1, column 9)'],
    ['{"a": 1} // one', 'JSON has no comments (line 1, column 10)'],
    ['```json', 'a Markdown fence is no part of JSON (line 1, column 1)'],
    ["{'a': 1}", 'JSON takes only straight double quotes (line 1, column 2)'],
    ['{"a": None}', 'JSON spells true, false and null just so (line 1, column 7)'],
    ['{a: 1}', 'a name needs double quotes (line 1, column 2)'],
    ['{"a": 1 "b": 2}', 'a comma or a colon is missing (line 1, column 9)'],
    ['{"a": 007}', 'a number with a leading zero needs quotes (line 1, column 8)'],
    ['{"a": "C:\\dir"}', 'a backslash in a text must be written twice (line 1, column 7)'],
    ['{"a": "say "hi""}', 'a quote inside a text needs a backslash (line 1, column 13)'],
    ['', 'it ends too early'],
  ])('says why and where %j breaks, without quoting it', (text, where) => {
    expect(() => parseJson(text)).toThrow(`is not valid JSON: ${where}`);
  });
});

describe('stringifyJson', () => {
  it('writes what JSON.stringify writes', () => {
    fc.assert(
      fc.property(fc.jsonValue(), fc.constantFrom('', '  '), (value, indent) => {
        expect(stringifyJson(value, indent)).toBe(JSON.stringify(value, null, indent));
      }),
      RUNS,
    );
  });

  it('treats dates and undefined as JSON.stringify does', () => {
    const value = { at: new Date(0), gone: undefined, list: [undefined] };
    expect(stringifyJson(value)).toBe(JSON.stringify(value));
  });
});

describe('childTexts', () => {
  it('gives each child as it was written', () => {
    expect([...childTexts(' { "a" : [1, 2.0] , "b,:":"}\\"" } ')]).toEqual(['"a"', '[1, 2.0]', '"b,:"', '"}\\""']);
    expect([...childTexts('[ ]')]).toEqual([]);
  });

  it.each(['[1,]', '[,1]', '[1}', '[1]]', '[1', '{"a"}', '{"a",1}', '{"a":1:2}', '1', ''])('refuses %j', (text) => {
    expect(() => [...childTexts(text)]).toThrow(JsonError);
  });

  it('gives children that all parse exactly when the whole list does', () => {
    const byChildren = (text: string): unknown => {
      try {
        return [...childTexts(text)].map((child) => JSON.parse(child));
      } catch {
        return undefined;
      }
    };
    fc.assert(
      fc.property(fc.array(anyText, { maxLength: 3 }), (children) => {
        const text = `[${children.join(',')}]`;
        expect(byChildren(text)).toEqual(nativeParse(text));
      }),
      RUNS,
    );
  });
});

describe('values', () => {
  it('follows only own members and indexes', () => {
    const root = parseJson('{"a":[{"b":1}]}');
    expect(valueAt(root, ['a', '0', 'b'])).toBe(1);
    expect([valueAt(root, ['constructor']), valueAt(root, ['a', 'length'])]).toEqual([undefined, undefined]);
  });

  it('does not take a raw number for an object', () => {
    expect(isObject(parseJson('1.0'))).toBe(false);
  });
});
