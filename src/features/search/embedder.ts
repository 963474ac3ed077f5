import { createRequire } from 'node:module';
import { join } from 'node:path';
import { z } from 'zod';
import { dataDir, readEnvironment } from '../../config/environment.js';
import { maskText } from '../../domain/mask/mask.js';
import { postOpenAi } from '../../services/claude/openai-http.js';
import type { Problem } from '../../services/claude/problem.js';
import { boundText } from '../../services/http/bound.js';
import type { EmbeddingsConfig } from './config.js';

/** Its message holds no credential. */
export class EmbeddingError extends Error {
  constructor(
    message: string,
    readonly problem?: Problem,
  ) {
    super(message);
  }
}

const MAX_REPLY_BYTES = 16 * 1024 * 1024;
const LOCAL_PACKAGE = '@huggingface/transformers';

/** Gemini leaves an index of 0 out. */
const replySchema = z.object({
  data: z.array(z.object({ index: z.int().default(0), embedding: z.array(z.number()).min(1).max(16_000) })),
});

/** Vectors of different models cannot be compared, so each is stored under this name. */
export function modelName({ api, model }: EmbeddingsConfig): string {
  return `${api} ${model}`;
}

/** A vector of unit length for each text. The texts are already masked. */
export async function embed(settings: EmbeddingsConfig, texts: string[], signal: AbortSignal): Promise<number[][]> {
  const vectors = await (settings.api === 'local'
    ? untilAborted(embedHere(settings.model, texts), signal)
    : embedRemotely(settings, texts, signal));
  return vectors.map((vector) => {
    const length = Math.hypot(...vector) || 1;
    return vector.map((number) => Math.fround(number / length));
  });
}

async function embedRemotely(
  settings: Extract<EmbeddingsConfig, { api: 'openai' }>,
  texts: string[],
  signal: AbortSignal,
): Promise<number[][]> {
  const body = { model: settings.model, input: texts.map((text) => text.trim() || '-') };
  const reply = await postOpenAi({ ...settings, timeoutMs: 120_000 }, '/embeddings', body, {
    signal,
    maxBytes: MAX_REPLY_BYTES,
  });
  if (!reply.ok) {
    const message = signal.aborted ? 'The model did not answer in time' : reply.message;
    throw new EmbeddingError(
      boundText(maskText(message, settings.apiKey ? [settings.apiKey] : []), 400),
      reply.problem,
    );
  }
  const data = replySchema.safeParse(reply.json).data?.data ?? [];
  const vectors = data.toSorted((a, b) => a.index - b.index).map(({ embedding }) => embedding);
  if (vectors.length !== texts.length || vectors.some(({ length }) => length !== vectors[0]?.length))
    throw new EmbeddingError('The reply does not hold one embedding for each text');
  return vectors;
}

type Pipeline = (texts: string[], options: object) => Promise<{ tolist(): number[][] }>;

const pipelines = new Map<string, Promise<Pipeline>>();

async function embedHere(model: string, texts: string[]): Promise<number[][]> {
  const loading = pipelines.get(model) ?? loadPipeline(model);
  pipelines.set(model, loading);
  const pipeline = await loading.catch((error: unknown) => {
    pipelines.delete(model);
    throw error;
  });
  return (await pipeline(texts, { pooling: 'mean' })).tolist();
}

/** The package takes half a gigabyte, so it is no dependency. `require` finds it on NODE_PATH too. */
async function loadPipeline(model: string): Promise<Pipeline> {
  try {
    const { pipeline } = createRequire(import.meta.url)(LOCAL_PACKAGE);
    // One thread, so that recovery keeps the others.
    const options = { dtype: 'q8', session_options: { intraOpNumThreads: 1 } };
    return await pipeline('feature-extraction', model, {
      ...options,
      cache_dir: join(dataDir(readEnvironment()), 'models'),
    });
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    throw new EmbeddingError(
      code === 'MODULE_NOT_FOUND'
        ? `A local model needs ${LOCAL_PACKAGE}. To install it, see docs/search.md`
        : `${model} cannot be loaded: ${message}`,
    );
  }
}

/** The work goes on, so a download that one search does not wait for serves the next. */
async function untilAborted<T>(work: Promise<T>, signal: AbortSignal): Promise<T> {
  let giveUp = (): void => {};
  const aborted = new Promise<never>((_, reject) => {
    giveUp = () => reject(new EmbeddingError('The model did not answer in time'));
  });
  signal.addEventListener('abort', giveUp);
  return Promise.race([work, aborted]).finally(() => signal.removeEventListener('abort', giveUp));
}
