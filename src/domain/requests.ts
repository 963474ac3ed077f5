import { z } from 'zod';

/** What an assistant may ask for. Asking does nothing until a person approves. */
export const REQUEST_ACTIONS = ['retry', 'dismiss', 'fix'] as const;
export type RequestAction = (typeof REQUEST_ACTIONS)[number];

/** A request lapses once its item has moved on, since it was made about the item as it then stood. */
export const REQUEST_STATES = ['pending', 'approved', 'rejected', 'lapsed'] as const;
export type RequestState = (typeof REQUEST_STATES)[number];

export const requestReason = z
  .string('must be text')
  .trim()
  .min(1, 'must not be empty')
  .max(2000, 'must be at most 2000 characters')
  .describe('Why, for the person who will approve or reject it');

export const requestSchema = z.object({
  id: z.string(),
  failureId: z.string(),
  version: z.int().min(0).describe("The item's version now"),
  source: z.string(),
  action: z.enum(REQUEST_ACTIONS),
  reason: z.string(),
  state: z.enum(REQUEST_STATES),
  marked: z.boolean().describe('A call may have taken effect, so a retry could repeat it'),
  askedBy: z.string(),
  askedAt: z.iso.datetime(),
  answeredBy: z.string().nullable(),
  answeredAt: z.iso.datetime().nullable(),
  note: z.string().nullable(),
});

export type RequestView = z.infer<typeof requestSchema>;
