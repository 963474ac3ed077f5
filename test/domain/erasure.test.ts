import { expect, test } from 'vitest';
import { patternFor, redact } from '../../src/domain/erasure.js';

test.each([
  ['dana@example.com', 'Ask DANA@example.com, dana@example.com.', 'Ask [erased], [erased].'],
  ['dana@example.com', '?to=dana%40example.com&x "a\\ndana@example.com"', '?to=[erased]&x "a\\n[erased]"'],
  ['dana@example.com', 'jordana@example.com mary.dana@example.com dana@example.com.au', undefined],
  ['cus_12', 'cus_12 cus_12/cus_123', '[erased] [erased]/cus_123'],
  ['Zoë "Z" (Ltd)', 'ZOË+%22Z%22 (Ltd) Zo\\u00eb \\"Z\\" (ltd)', '[erased] [erased]'],
  ['Ren', 'René', undefined],
  ['a.*', 'abc', undefined],
  ['山田太郎', '顧客山田太郎様', '顧客[erased]様'],
])('cuts %s out of %s', (value, text, left = text) => {
  expect(redact(text, patternFor(value))).toBe(left);
});
