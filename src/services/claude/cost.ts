export interface Usage {
  inputTokens: number;
  outputTokens: number;
}

/** US dollars per million tokens. */
export interface Price {
  input: number;
  output: number;
}

/** `long` holds for the whole of a request whose prompt is longer than this. */
const LONG_PROMPT_TOKENS = 100_000;

const LIST_PRICES = new Map<string, Price & { long?: Price }>([
  ['claude-haiku-5-5', { input: 0.1, output: 0.5, long: { input: 0.5, output: 2.5 } }],
  ['claude-sonnet-5-5', { input: 2, output: 10 }],
  ['claude-opus-5-5', { input: 4, output: 20 }],
  ['claude-fable-5-2', { input: 8, output: 40 }],
]);

/** Above every list price, so that a model which nobody has priced spends the budget early and not late. */
const UNKNOWN_PRICE: Price = { input: 15, output: 75 };

/** Of one request. The config's `prices` outrank the list prices. */
export function costUsd(model: string, usage: Usage, prices: ReadonlyMap<string, Price>): number {
  const listed = LIST_PRICES.get(model);
  const long = usage.inputTokens > LONG_PROMPT_TOKENS ? listed?.long : undefined;
  const { input, output } = prices.get(model) ?? long ?? listed ?? UNKNOWN_PRICE;
  return (usage.inputTokens * input + usage.outputTokens * output) / 1_000_000;
}

/** On the low side for prose, so that an estimate of tokens errs high. */
export const CHARS_PER_TOKEN = 3;

/** For a request whose tokens the server has not stated. */
export function estimatedUsage(input: unknown, output: unknown): Usage {
  const tokensIn = (value: unknown): number => Math.ceil(JSON.stringify(value).length / CHARS_PER_TOKEN);
  return { inputTokens: tokensIn(input), outputTokens: tokensIn(output) };
}
