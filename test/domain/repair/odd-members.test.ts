import { expect, test } from 'vitest';
import { deriveSteps } from '../../../src/domain/repair/derive.js';

test.each(['must be an integer', 'must be a string', 'must be an array', 'is not a valid phone number'])(
  'a member called toString is repaired like any other, where its field %s',
  (message) => {
    const stepsFor = (name: string) => {
      const body = { errors: [{ field: 'seats', message, constraints: { min: { [name]: 1 } } }] };
      return deriveSteps({ payload: { seats: { [name]: 1 } }, error: { status: 422, message: '', body }, protect: [] });
    };
    expect(stepsFor('toString')).toEqual(stepsFor('other'));
  },
);
