import { expect, it } from 'vitest';
import { deriveSteps } from '../../../src/domain/repair/derive.js';
import { judgeRepair } from '../../../src/domain/repair/guard.js';

function judged(error, payload) {
  const context = { error: { message: 'Refused', ...error }, payload, protect: [] };
  return judgeRepair(deriveSteps(context), context, 'rules');
}

it.each([
  ['apply', 'Paid', { body: { status: ['"Paid" is not a valid choice.'] } }],
  ['propose', 'MB', { body: { status: ['"MB" is not a valid choice.'] } }],
  ['propose', 'Paid', { message: 'invalid input value for enum order_status: "Paid"' }],
])('is to %s lower case for %s where the choices are not listed: %j', (verdict, status, error) => {
  expect(judged(error, { status })).toMatchObject({ verdict, payload: { status: status.toLowerCase() } });
});

it('asks before it wraps an address, which PHP calls an array as it is', () => {
  const error = { message: 'billing is not of type array.' };
  expect(judged(error, { billing: { first_name: 'Ana', city: 'Leeds' } }).verdict).toBe('propose');
});
