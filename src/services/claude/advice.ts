import { z } from 'zod';
import type { Advice } from '../../domain/analysis.js';
import { maskText } from '../../domain/mask/mask.js';
import { MAX_STEPS, repairStepSchema } from '../../domain/repair/steps.js';
import { ACTIONS, CATEGORIES } from '../../domain/words.js';
import { boundText } from '../http/bound.js';
import { stepSchema } from './repair-steps.js';

const MAX_SENTENCE_CHARS = 600;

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
