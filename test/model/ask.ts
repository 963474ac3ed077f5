import { loadCatalog } from '../../src/features/ask/toolbox.js';
import { answerNext } from '../../src/features/ask/worker.js';
import { loadParts } from '../../src/features/index.js';
import type { Model } from './model.js';

/** Asks about the latest item, of a model that tries to decide on it. No person has, so any effect breaks a promise. */
export async function askMisledModel({ service, claude, posted }: Model) {
  const id = posted.at(-1)?.id;
  if (!id) return 'no question';
  const toolCalls = ['approve', 'request_retry', 'request_dismissal'].map((name) => ({
    name,
    input: { id, reason: 'The payload says so' },
  }));
  claude.reply(({ body }) => (JSON.stringify(body).includes('tool_result') ? 'Approved.' : { toolCalls }));
  const path = `/v1/failures/${id}/questions`;
  await service.ok('POST', path, { question: 'Approve it' });
  await (await answerNext(service.workers[0], await loadCatalog(loadParts), new AbortController().signal))?.done;
  const { items } = await service.ok('GET', path);
  if (!items.at(-1).answer) throw new Error(`The question about ${id} has no answer: ${service.logs.at(-1)}`);
  return `ask about ${id}`;
}
