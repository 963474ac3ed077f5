import { z } from 'zod';
import { valueAt } from '../../json/value.js';
import { copy } from '../draft.js';
import { destinationOf, wildcards } from '../pointer.js';
import { field, fieldStep } from './step.js';

export const copyField = fieldStep({
  schema: z
    .strictObject({ op: z.literal('copy'), path: field, to: field, overwrite: z.boolean().optional() })
    .refine((step) => wildcards(step.path) === wildcards(step.to), {
      path: ['to'],
      error: 'must have as many * as path',
    }),
  describe: (step, name) => `copy ${name} ${step.overwrite ? 'over' : 'to'} ${step.to}`,
  edit(step, draft, path, value) {
    if (value === undefined || value === null) return undefined;
    const to = destinationOf(path, step);
    const occupant = valueAt(draft.payload, to);
    return step.overwrite || (occupant ?? '') === '' ? draft.put(to, occupant, copy(value)) : undefined;
  },
  id: 'restated',
  // Only a person can know that one field may stand for another.
  claude: null,
});
