import fc from 'fast-check';
import { expect, it } from 'vitest';
import { decodeText } from '../../../src/domain/intake/decode.js';
import { IntakeError } from '../../../src/domain/intake/refusals.js';

const utf16le = (text: string): Buffer => Buffer.from(text, 'utf16le');
const ENCODERS = [(text: string) => Buffer.from(text), utf16le, (text: string) => utf16le(text).swap16()];

it('reads the same JSON from every encoding, with or without a byte-order mark', () => {
  fc.assert(
    fc.property(fc.string({ unit: 'binary' }), fc.constantFrom('', '\uFEFF'), (value, mark) => {
      const text = JSON.stringify({ [value]: value });
      for (const encode of ENCODERS) expect(decodeText(encode(mark + text))).toBe(text);
    }),
    { seed: 4, numRuns: 500 },
  );
});

it.each(['', '1', 'a\0b and a stray NUL', '\uFFFD'])('reads %j as UTF-8', (text) => {
  expect(decodeText(Buffer.from(text))).toBe(text);
});

it.each([
  ['Latin-1', Buffer.from('{}\r\n{}\r\n{"a":"café"}\n{}', 'latin1'), /line 3.*Windows-1252/],
  ['UTF-8 cut short', Buffer.from('{}\n"é').subarray(0, -1), /line 2.*cut short/],
  ['a lone surrogate', utf16le('\uFEFF{}\n"\uD800"\n'), /line 2.*UTF-16/],
  ['an odd byte', utf16le('{}\n{}').subarray(0, -1), /line 2.*UTF-16/],
  ['UTF-32', Buffer.from([0xff, 0xfe, 0, 0, 0x31, 0, 0, 0]), /UTF-32/],
  ['gzip', Buffer.from([0x1f, 0x8b, 8]), /gzip/],
])('refuses %s and names the cause', (_name, bytes, message) => {
  expect(() => decodeText(bytes)).toThrow(IntakeError);
  expect(() => decodeText(bytes)).toThrow(message);
});
