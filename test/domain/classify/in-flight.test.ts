import { expect, it } from 'vitest';
import { classify } from '../../../src/domain/classify/classify.js';
import type { FailureError } from '../../../src/domain/failure.js';

it.each<FailureError>([
  { message: 'request already processed or in progress', status: 422, code: '704' },
  { message: 'Request already processed', status: 422, headers: { 'transient-error': 'true' } },
  { message: 'Duplicate request', status: 409, headers: { 'retry-after': '2' } },
  { message: 'Duplicate transaction: the first is still pending', status: 400 },
  { message: 'This payment is already being processed', status: 409 },
  { message: 'A transfer with this reference already exists and is in progress', status: 400 },
])('asks again, in doubt, while the first call may be running: %j', (error) => {
  expect(classify(error, { now: 0 })).toMatchObject({ action: 'retry', outcome: 'unknown', alreadyExists: false });
});

it('still believes a duplicate that is settled', () => {
  const error = { message: 'Request already processed', status: 422, headers: { 'transient-error': 'false' } };
  expect(classify(error, { now: 0 })).toMatchObject({ action: 'escalate', alreadyExists: true });
});
