import { randomUUID } from 'node:crypto';
import type { N8nApi } from './api.js';
import { N8nError } from './errors.js';

export const TOO_OLD =
  'This n8n cannot save a workflow without publishing it. Connecting, protecting and fixing workflows need n8n 2.35 or later.';

/** The API tells no version. It checks a request's options before it looks for the workflow, so this changes nothing. */
export async function isRecentEnough(api: N8nApi): Promise<boolean> {
  const none = { id: randomUUID(), name: 'None', versionId: '', nodes: [], connections: {}, settings: {} };
  try {
    await api.saveDraft(none, {});
    return true;
  } catch (error) {
    if (!(error instanceof N8nError)) throw error;
    return !(error.status === 405 || (error.status === 400 && /publishIfActive/.test(error.message)));
  }
}
