import { expect, it } from 'vitest';
import { deriveSteps } from '../../../src/domain/repair/derive.js';
import { judgeRepair } from '../../../src/domain/repair/guard.js';
import { contextOf } from './contexts.js';

it.each([
  ['only two decimal place precision is supported', '8.3325', '8.33'],
  ['price must be a number with at most 2 decimal places', 1.005, 1.01],
  ['price: no more than 1 digit after the decimal point', '-0.96', '-1.0'],
  ['price must be a multiple of 0.01', '2.499', '2.50'],
  ['price must not have decimals', '12.5', '13'],
])('proposes a rounding for "%s"', (said, price, rounded) => {
  const context = contextOf(said, { price, name: 'Tea' });
  expect(judgeRepair(deriveSteps(context), context, 'rules')).toMatchObject({
    verdict: 'propose',
    payload: { price: rounded, name: 'Tea' },
  });
});

it.each(['price: invalid decimal precision', 'price must be a number divisible by 5', 'price must be an even number'])(
  'changes no type for "%s"',
  (said) => {
    expect(deriveSteps(contextOf(said, { price: '8.3325' }))).toEqual([]);
  },
);

it("asks before Claude's change of type where the error is about precision", () => {
  const context = contextOf('price may have at most 2 decimal places', { price: '8.3325' });
  const steps = [{ op: 'convert', path: '/price', to: 'number' }] as const;
  expect(judgeRepair(steps, context, 'claude')).toMatchObject({ verdict: 'propose' });
});
