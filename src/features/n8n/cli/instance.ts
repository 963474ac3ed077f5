import { UsageError } from '../../../clients/cli/errors.js';
import type { Config } from '../../../config/schema.js';
import { N8nApi } from '../api/api.js';
import { n8nSchema, n8nUrl } from '../config.js';
import type { Workflow } from '../rules/workflow.js';

const NO_INSTANCE = 'Name your n8n: add `n8n: { url, apiKey }` to reprise.yaml, or pass --url and set N8N_API_KEY.';

export interface InstanceOptions {
  url?: string;
  loadConfig(): Promise<Config>;
}

/** The config's key is sent only to the config's address. */
export async function openInstance(options: InstanceOptions): Promise<N8nApi> {
  if (options.url === undefined) {
    const { n8n } = await options.loadConfig();
    if (!n8n) throw new UsageError(NO_INSTANCE);
    return new N8nApi(n8n);
  }
  const url = urlOption('--url', options.url);
  const apiKey = process.env.N8N_API_KEY?.trim();
  if (!apiKey) throw new UsageError('With --url, set N8N_API_KEY to a key from Settings > n8n API.');
  return new N8nApi(n8nSchema.parse({ url, apiKey }));
}

export function urlOption(flag: string, text: string): string {
  const url = n8nUrl.safeParse(text);
  if (url.success) return url.data;
  throw new UsageError(`${flag} ${url.error.issues[0]?.message}.`);
}

/** Each wish is an id, or else a name that only one workflow has. */
export function choose<T extends Workflow>(workflows: T[], wishes: string[]): T[] {
  const chosen = wishes.flatMap((wish) => {
    const byId = workflows.filter(({ id }) => id === wish);
    const found = byId.length > 0 ? byId : workflows.filter(({ name, isArchived }) => name === wish && !isArchived);
    if (found.length === 0) throw new Error(`There is no workflow with the id or name "${wish}".`);
    if (found.length === 1 || byId.length > 0) return found;
    throw new UsageError(
      `Several workflows are named "${wish}". Give the id: ${found.map(({ id }) => id).join(', ')}.`,
    );
  });
  return [...new Set(chosen)];
}
