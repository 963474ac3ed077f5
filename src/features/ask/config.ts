import { z } from 'zod';
import { flag, numeric } from '../../config/fields.js';
import type { ConfigPart } from '../../config/part.js';

const schema = z.strictObject({
  /** The most that one request to the model holds. */
  contextTokens: numeric(z.int('must be a whole number').min(6000, 'must be at least 6000')).default(24_000),
  /** Whether the model may file requests. */
  requests: flag.default(true),
});

declare module '../../config/schema.js' {
  interface ConfigFile {
    ask: z.output<typeof schema>;
  }
}

export const askConfig: ConfigPart = { settings: { ask: schema.prefault({}) } };
