import { z } from 'zod';
import type { Advice } from '../../domain/analysis.js';
import { maskText } from '../../domain/mask/mask.js';
import { DATE_STYLES, MAX_STEPS, repairStepSchema } from '../../domain/repair/steps.js';
import { ACTIONS, CATEGORIES } from '../../domain/words.js';
import { boundText } from '../http/bound.js';

const MAX_SENTENCE_CHARS = 600;

const path = z.string();
const scalar = z.union([z.string(), z.number(), z.boolean(), z.null()]);

/**
 * The repair steps as far as the API can express them: it takes no recursion, so a literal is a scalar.
 * `scale` is left out, since only a person can know the unit of a number.
 */
const stepSchema = z.discriminatedUnion('op', [
  z.object({ op: z.enum(['drop', 'trim', 'normalize', 'wrap', 'unwrap']), path }),
  z.object({ op: z.literal('rename'), path, to: z.string() }),
  z.object({ op: z.literal('match_enum'), path, values: z.array(z.string()) }),
  z.object({ op: z.literal('change_case'), path, to: z.enum(['lower', 'upper']) }),
  z.object({ op: z.literal('convert'), path, to: z.enum(['string', 'number', 'integer', 'boolean']) }),
  z.object({
    op: z.literal('format_date'),
    path,
    to: z.string().describe(`One of ${DATE_STYLES.join(', ')}, or a pattern such as DD/MM/YYYY`),
    order: z.enum(['dmy', 'mdy']).optional(),
  }),
  z.object({ op: z.literal('phone'), path, region: z.string().describe('Two capitals, such as US').optional() }),
  z.object({ op: z.literal('truncate'), path, length: z.number() }),
  z.object({ op: z.literal('round'), path, places: z.number() }),
  z.object({ op: z.enum(['default', 'set']), path, value: scalar }),
]);

/** Members are written in this order, so the explanation comes before the verdict that rests on it. */
export const adviceSchema = z.object({
  cause: z.string().trim().min(1),
  category: z.enum(CATEGORIES),
  action: z.enum(ACTIONS),
  steps: z.array(stepSchema),
  nextStep: z.string().trim().min(1),
  confidence: z.number().min(0).max(1),
});

/** One malformed step voids them all, since half a repair is another repair. The diagnosis still stands. */
export function adviceFrom(answer: z.output<typeof adviceSchema>, secrets: readonly string[]): Advice {
  const steps = z.array(repairStepSchema).max(MAX_STEPS).safeParse(answer.steps).data ?? [];
  const storable = (text: string): string =>
    boundText(maskText(text, secrets), MAX_SENTENCE_CHARS)
      .replace(/\p{Cc}+/gu, ' ')
      .toWellFormed();
  return {
    ...answer,
    cause: storable(answer.cause),
    nextStep: storable(answer.nextStep),
    steps: answer.action === 'patch' ? steps : [],
  };
}
