import { z } from 'zod';
import { valueAt } from '../../json/value.js';
import { copy } from '../draft.js';
import { parsePointer } from '../pointer.js';
import { field, fieldStep } from './step.js';

const wildcards = (path: string): number => parsePointer(path).filter((part) => part === '*').length;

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
    const from = parsePointer(step.path);
    const indexes = path.filter((_, depth) => from[depth] === '*');
    const to = parsePointer(step.to).map((part) => (part === '*' ? (indexes.shift() ?? part) : part));
    const occupant = valueAt(draft.payload, to);
    return step.overwrite || (occupant ?? '') === '' ? draft.put(to, occupant, copy(value)) : undefined;
  },
  id: 'restated',
  // Only a person can know that one field may stand for another.
  claude: null,
});
