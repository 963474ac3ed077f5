import { expect, it } from 'vitest';
import { classify } from '../../../src/domain/classify/classify.js';

const now = Date.parse('2026-03-01T12:00:00Z');
const hourly = (remaining: number) => ({
  'x-ratelimit-remaining': `${remaining}`,
  'x-ratelimit-reset': `${now / 1000 + 3000}`,
});

it.each([
  [403, hourly(4000), 60_000],
  [429, hourly(4000), 60_000],
  [403, { ...hourly(4000), 'retry-after': '20' }, 20_000],
  [429, hourly(0), 3_000_000],
])("waits out GitHub's secondary limit, on a %i with %j", (status, headers, retryAfterMs) => {
  const message = 'You have exceeded a secondary rate limit. Please wait a few minutes before you try again.';
  expect(classify({ status, message, headers }, { now })).toMatchObject({ category: 'rate_limit', retryAfterMs });
});

it.each([
  [
    {
      status: 401,
      message: 'Unauthorized',
      body: { detail: 'Invalid token.' },
      headers: { 'www-authenticate': 'Token' },
    },
    'auth_denied',
  ],
  [{ status: 403, message: 'Invalid token.' }, 'auth_denied'],
  [{ message: '401 - {"detail":"Invalid token."}' }, 'auth_denied'],
  [{ status: 401, message: 'Unauthorized', body: { error: 'invalid_token' } }, 'auth_expired'],
  [{ status: 401, message: 'Invalid token.', headers: { 'www-authenticate': 'Bearer' } }, 'auth_expired'],
])('tells a static key that is unknown from a token that can be renewed: %j', (error, category) => {
  expect(classify(error, { now }).category).toBe(category);
});
