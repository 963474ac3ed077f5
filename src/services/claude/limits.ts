import type { ModelSettings } from './model-api.js';

/** Thinking counts against this too. */
const MAX_TOKENS: Record<ModelSettings['effort'], number> = { low: 4096, medium: 8192, high: 16_384 };
const LONGEST_MS = 300_000;

/** How many tokens the model may write, and for how long. Its `timeout` is for each 4,096 of them. */
export function limitsOf(
  model: Pick<ModelSettings, 'effort' | 'maxTokens' | 'timeoutMs'>,
  wanted: number = MAX_TOKENS[model.effort],
): { maxTokens: number; timeoutMs: number } {
  const maxTokens = Math.min(wanted, model.maxTokens ?? wanted);
  return { maxTokens, timeoutMs: Math.min(model.timeoutMs * Math.ceil(maxTokens / MAX_TOKENS.low), LONGEST_MS) };
}

/** No request to this model takes longer. */
export function longestRequestMs(model: ModelSettings): number {
  return limitsOf(model, MAX_TOKENS.high).timeoutMs;
}
