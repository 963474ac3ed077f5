import { z } from 'zod';
import { breaker, count, durationUpTo, httpUrl, named, numeric, rateLimit } from './fields.js';

const dollars = numeric(z.number('must be a number of US dollars').min(0));
const timeout = durationUpTo('5m');
const workspaceId = z
  .string()
  .trim()
  .regex(/^[\w-]+$/, 'must be the id of a workspace, such as wrkspc_01AB');

const fallback = z
  .strictObject({
    api: z.enum(['anthropic', 'openai'], 'must be anthropic or openai').default('anthropic'),
    model: z.string('must name a model').min(1, 'must name a model'),
    baseUrl: httpUrl.optional(),
    apiKey: z.string().trim().optional(),
    workspaceId: workspaceId.optional(),
    timeout: timeout.optional(),
    maxTokens: count.optional(),
  })
  .refine(
    ({ api, baseUrl, apiKey }) => api !== 'anthropic' || !baseUrl || apiKey,
    'needs an apiKey of its own to go with its baseUrl',
  )
  .refine(
    ({ api, baseUrl, apiKey }) => api !== 'openai' || baseUrl || apiKey,
    "needs a baseUrl, or an apiKey for OpenAI's own service",
  );

/** The section `claude`. */
export const modelsSchema = z.strictObject({
  model: z.string().default('claude-sonnet-5-5'),
  workspaceId: workspaceId.optional(),
  effort: z.enum(['low', 'medium', 'high']).default('low'),
  timeout: timeout.prefault('30s'),
  fallback: z.preprocess((value) => (typeof value === 'string' ? { model: value } : value), fallback).optional(),
  minConfidence: numeric(z.number().min(0).max(1)).default(0.7),
  dailyBudget: dollars.default(10),
  rateLimit: rateLimit.prefault({ requests: 120, per: '1m' }),
  concurrency: count.default(4),
  breaker: breaker.prefault({}),
  prices: named(z.strictObject({ input: dollars, output: dollars })),
});

export type ModelsConfig = z.output<typeof modelsSchema>;
