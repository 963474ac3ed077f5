import { z } from 'zod';
import type { Success } from '../domain/reply/success.js';
import { oneOrMore } from './fields.js';

const notEmpty = (list: unknown[]): boolean => list.length > 0;

/** What a delivery looks like, for a target that also refuses with a 2xx, or answers with a web page or plain text. */
export const successSchema = z
  .strictObject({
    path: z.string().min(1).optional(),
    equals: oneOrMore(z.union([z.string(), z.number(), z.boolean(), z.null()]))
      .refine(notEmpty, 'must name at least one value')
      .optional(),
    contains: oneOrMore(z.string().min(1)).refine(notEmpty, 'must name at least one text').optional(),
  })
  .transform(({ path, equals, contains }, context): Success => {
    if (path !== undefined && equals && !contains) return { path, equals };
    if (path === undefined && !equals && contains) return { contains };
    context.addIssue('needs either path and equals, such as { path: code, equals: 0 }, or contains');
    return z.NEVER;
  });
