import { expect, test } from 'vitest';
import { readProgress } from '../../../src/domain/recovery/stored.js';

const DELIVERING = { next: { kind: 'deliver', notBefore: 5 }, attempts: 1, failedAt: 2 };
const HOLD = { for: 'target', on: 'crm', until: 9, reason: 'waiting for a slot at crm' };

test('progress is read as it was stored, with members that this release does not know', () => {
  const stored = { ...DELIVERING, hold: HOLD, mark: { since: 1, coversEarlier: true }, ofALaterRelease: 7 };
  expect(readProgress('f_1', stored)).toEqual(stored);
});

test('a hold on a step that cannot be held is dropped', () => {
  const next = { kind: 'done', status: 'dismissed', reason: 'A person dismissed it.', escalated: false };
  expect(readProgress('f_1', { ...DELIVERING, next, hold: HOLD }).hold).toBeUndefined();
});

test.each([
  ['next.kind', { next: { kind: 'teleport' } }],
  ['next.proposal', { next: { kind: 'ask' } }],
  ['intent.deadline', { intent: { attemptId: 'a', target: 'crm', key: 'k', startedAt: 1 } }],
  ['mark.since', { mark: {} }],
])('damage at %s is named, and not acted on', (path, damage) => {
  expect(() => readProgress('f_1', { ...DELIVERING, ...damage })).toThrow(`f_1 is damaged at "${path}"`);
});
