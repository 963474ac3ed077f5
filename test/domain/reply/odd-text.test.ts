import { expect, test } from 'vitest';
import { readReply } from '../../../src/domain/reply/read.js';

test.each([
  ['Thank\u00a0you', 'Thank you', 'delivered'],
  ['Merci !', 'Merci\u202f!', 'delivered'],
  ['Thank\u00a0you', 'Thankyou', 'unknown'],
])('a no-break space counts as a space: %j in %j is %s', (phrase, said, kind) => {
  const reply = { status: 200, headers: {}, body: `<html><p>${said}</p></html>` };
  expect(readReply(reply, { success: { contains: [phrase] } }).kind).toBe(kind);
});

test('a member called toString is read like any other', () => {
  const body = { failed: { toString: 'is not valid' } };
  expect(readReply({ status: 200, headers: {}, body }).kind).toBe('refused');
});
