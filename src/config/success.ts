import { z } from 'zod';
import { oneOrMore } from './fields.js';

/** What a delivery looks like, for a target that also refuses with a 2xx. */
export const successSchema = z.strictObject({
  path: z.string().min(1),
  equals: oneOrMore(z.union([z.string(), z.number(), z.boolean(), z.null()])),
});
