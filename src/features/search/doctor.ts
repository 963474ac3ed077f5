import type { Check, Outcome } from '../../clients/cli/doctor/checks.js';
import type { Config } from '../../config/schema.js';
import type { EmbeddingsConfig } from './config.js';
import { embed } from './embedder.js';
import { listRunbooks, readRunbooks } from './runbooks.js';

export function searchChecks({ search: { runbooks, embeddings } }: Config): Check[] {
  const checks: Check[] = [];
  if (runbooks !== undefined) checks.push(['runbooks', () => checkRunbooks(runbooks)]);
  if (embeddings) checks.push(['embeddings', () => checkEmbeddings(embeddings)]);
  return checks;
}

async function checkRunbooks(folder: string): Promise<Outcome> {
  const files = await listRunbooks(folder);
  const { passages, problems } = await readRunbooks(folder, files, []);
  if (problems.length > 0) throw new Error(problems.join('; '));
  if (passages.length === 0) return { note: `${folder} has no Markdown or text file with anything in it.` };
  return `files: ${files.length}, passages: ${passages.length}`;
}

async function checkEmbeddings(settings: EmbeddingsConfig): Promise<Outcome> {
  const [vector] = await embed(settings, ['test'], AbortSignal.timeout(120_000));
  return `${settings.model} gives ${vector?.length} dimensions`;
}
