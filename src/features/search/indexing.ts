import { digest } from '../../domain/digest.js';
import type { Deps } from '../../recovery/deps.js';
import { exclusively } from '../../store/exclusive.js';
import { loop } from '../../workers/loop.js';
import type { EmbeddingsConfig } from './config.js';
import { EmbeddingError, embed, modelName } from './embedder.js';
import { enablePgvector } from './nearest.js';
import { listRunbooks, readRunbooks } from './runbooks.js';
import { addEmbedding, findUnembedded, INCIDENTS, PASSAGES, removeOtherSizes, replacePassages } from './store.js';

const POLL_MS = 2000;
const AFTER_FAILURE_MS = 30_000;
const TEXTS_AT_ONCE = 32;

/** Keeps the passages in step with the folder, and embeds what is new. No recovery waits for either. */
export async function keepIndexed(deps: Deps, signal: AbortSignal): Promise<void> {
  let read = '';
  let prepared: EmbeddingsConfig | undefined;
  let failed: { settings: EmbeddingsConfig; until: number; error: unknown } | undefined;
  await Promise.all([
    loop(deps, 'reading of runbooks', signal, async () => {
      read = await syncRunbooks(deps, read);
      return POLL_MS;
    }),
    loop(deps, 'embedding of incidents and runbooks', signal, async () => {
      const settings = deps.config.search.embeddings;
      if (!settings) return POLL_MS;
      if (failed?.settings === settings && failed.until > deps.now()) throw failed.error;
      if (prepared !== settings) await enablePgvector(deps.db);
      prepared = settings;
      try {
        return (await embedMore(deps, settings, signal)) ? 0 : POLL_MS;
      } catch (error) {
        failed = { settings, until: deps.now() + AFTER_FAILURE_MS, error };
        throw error;
      }
    }),
  ]);
}

/** Returns what stands for the folder as it is now. Nothing is read while that equals `last`. */
async function syncRunbooks({ db, config, log }: Deps, last: string): Promise<string> {
  const { runbooks: folder = '' } = config.search;
  const files = folder ? await listRunbooks(folder) : [];
  const state = digest([folder, files, config.secrets]);
  if (state === last) return state;
  const { passages, problems } = await readRunbooks(folder, files, config.secrets);
  if (!(await exclusively(db, 'runbooks', (tx) => replacePassages(tx, passages).then(() => true)))) return last;
  for (const problem of problems) log.warn(`The runbook ${problem}`);
  return state;
}

/** True where it has embedded something. */
export async function embedMore(
  { db }: Pick<Deps, 'db'>,
  settings: EmbeddingsConfig,
  signal: AbortSignal,
): Promise<boolean> {
  const model = modelName(settings);
  const done = await exclusively(db, 'embeddings', async (tx) => {
    for (const corpus of [PASSAGES, INCIDENTS]) {
      const texts = await findUnembedded(tx, corpus, model, TEXTS_AT_ONCE);
      if (texts.length === 0) continue;
      const vectors = await embedAll(
        settings,
        texts.map(({ text }) => text),
        signal,
      );
      const sample = vectors.find(({ length }) => length > 0);
      if (sample) await removeOtherSizes(tx, model, sample.length);
      for (const [index, text] of texts.entries()) await addEmbedding(tx, corpus, model, text, vectors[index] ?? []);
      return true;
    }
    return false;
  });
  return done === true;
}

/** A text that the model refuses, while it takes another, gets an empty vector, so that it holds up no others. */
async function embedAll(settings: EmbeddingsConfig, texts: string[], signal: AbortSignal): Promise<number[][]> {
  try {
    return await embed(settings, texts, signal);
  } catch (error) {
    // llama.cpp answers a text that is too long with 500.
    const isRefused =
      error instanceof EmbeddingError && (error.problem === 'bad_request' || /too large/.test(error.message));
    if (!isRefused) throw error;
    await embed(settings, ['test'], signal);
    if (texts.length === 1) return [[]];
    const half = texts.length >> 1;
    return [
      ...(await embedAll(settings, texts.slice(0, half), signal)),
      ...(await embedAll(settings, texts.slice(half), signal)),
    ];
  }
}
