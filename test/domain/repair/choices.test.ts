import { expect, it } from 'vitest';
import { deriveSteps } from '../../../src/domain/repair/derive.js';
import { judgeRepair } from '../../../src/domain/repair/guard.js';

function judged(error, payload) {
  const context = { error: { message: 'Refused', ...error }, payload, protect: [] };
  return judgeRepair(deriveSteps(context), context, 'rules');
}

it.each([
  { body: { status: ['"Paid" is not a valid choice.'] } },
  { message: 'invalid input value for enum order_status: "Paid"' },
])('proposes lower case where the choices are not listed: %j', (error) => {
  expect(judged(error, { status: 'Paid' })).toMatchObject({ verdict: 'propose', payload: { status: 'paid' } });
});

it('asks before it wraps an address, which PHP calls an array as it is', () => {
  const error = { message: 'billing is not of type array.' };
  expect(judged(error, { billing: { first_name: 'Ana', city: 'Leeds' } }).verdict).toBe('propose');
});
