import { z } from 'zod';

export const MAX_QUESTION_CHARS = 2000;

export const citationSchema = z.object({
  id: z.string(),
  kind: z.enum(['item', 'incident', 'runbook']),
  title: z.string(),
});
export type Citation = z.output<typeof citationSchema>;

const answerSchema = z.object({
  text: z.string(),
  model: z.string().nullable().describe('Null where no model answered'),
  citations: z.array(citationSchema),
  requests: z
    .array(z.object({ id: z.string(), action: z.string(), failureId: z.string() }))
    .describe('What the model has asked a person for'),
});
export type Answer = z.output<typeof answerSchema>;

export const questionSchema = z.object({
  id: z.string(),
  question: z.string(),
  askedAt: z.iso.datetime(),
  state: z.enum(['queued', 'answering', 'answered']),
  answer: answerSchema.nullable(),
});
export type QuestionView = z.output<typeof questionSchema>;
