import { statSync } from 'node:fs';
import { z } from 'zod';
import { httpUrl, numeric } from '../../config/fields.js';
import type { ConfigPart } from '../../config/part.js';

const minSimilarity = numeric(z.number('must be from 0 to 1').min(0).max(1)).default(0.35);
const model = z.string('must name a model').min(1, 'must name a model');

const embeddings = z.discriminatedUnion(
  'api',
  [
    z
      .strictObject({
        api: z.literal('openai'),
        model,
        baseUrl: httpUrl.optional(),
        apiKey: z.string().trim().optional(),
        minSimilarity,
      })
      .refine(({ baseUrl, apiKey }) => baseUrl || apiKey, "needs a baseUrl, or an apiKey for OpenAI's own service"),
    z.strictObject({ api: z.literal('local'), model: model.default('Xenova/all-MiniLM-L6-v2'), minSimilarity }),
  ],
  'must be openai or local',
);
export type EmbeddingsConfig = z.output<typeof embeddings>;

const schema = z.strictObject({
  runbooks: z.string('must be the path of a folder').optional(),
  embeddings: embeddings.optional(),
});

declare module '../../config/schema.js' {
  interface ConfigFile {
    search: z.output<typeof schema>;
  }
}

export const searchConfig: ConfigPart = {
  settings: { search: schema.prefault({}) },
  filePaths: ['search.runbooks'],
  check: ({ search: { runbooks } }) =>
    runbooks === undefined || isFolder(runbooks)
      ? []
      : [{ path: ['search', 'runbooks'], message: `${runbooks} is not a folder` }],
};

function isFolder(path: string): boolean {
  try {
    return statSync(path).isDirectory();
  } catch {
    return false;
  }
}
