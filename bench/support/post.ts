import { MAX_BATCH_ITEMS } from '../../src/domain/intake/refusals.js';
import type { ApiClient } from '../../test/support/api-client.js';

/** Any number of items. A refusal ends the run, which would otherwise wait for that item until its patience ran out. */
export async function postBacklog(api: ApiClient, reports: object[]): Promise<void> {
  for (let from = 0; from < reports.length; from += MAX_BATCH_ITEMS) {
    const { results } = await api.ok('POST', '/v1/failures', reports.slice(from, from + MAX_BATCH_ITEMS));
    const refused = results.find((result: object) => 'error' in result);
    if (refused) throw new Error(`An item was refused: ${refused.error.detail}`);
  }
}
