import { callApi } from '../../../clients/cli/api.js';
import { print, printJson, printTable, say } from '../../../clients/cli/output.js';
import type { Backfill } from '../recovery/backfill.js';

interface Options {
  since?: string;
  workflow?: string;
  dryRun?: boolean;
  json?: boolean;
}

export async function backfill({ json, ...request }: Options): Promise<void> {
  const total: Omit<Backfill, 'nextCursor'> = { imported: [], known: 0, settled: 0, unreadable: [] };
  let cursor: string | undefined;
  do {
    const round = await callApi<Backfill>('POST', '/v1/n8n/backfill', { body: { ...request, cursor } });
    // A dry run stores nothing, so a later round can come upon the same failure through its retry.
    const listed = new Set(total.imported.map(({ executionId }) => executionId));
    total.imported.push(...round.imported.filter(({ executionId }) => !listed.has(executionId)));
    total.unreadable.push(...round.unreadable);
    total.known += round.known;
    total.settled += round.settled;
    cursor = round.nextCursor ?? undefined;
    if (cursor) say(`${total.imported.length} so far, up to execution ${cursor}`);
  } while (cursor);

  const { imported, known, settled, unreadable } = total;
  if (json) printJson(total);
  else {
    const rows = imported.map(({ id, executionId, source, message }) => [id, executionId, source, message]);
    if (rows.length > 0) printTable(['id', 'execution', 'source', 'error'], rows);
    const done = request.dryRun ? 'Would import' : 'Imported';
    print(`${done}: ${imported.length}. Known already: ${known}. Since retried or running again: ${settled}.`);
  }
  if (unreadable.length > 0) throw new Error(unreadable.map(({ problem }) => problem).join('\n'));
}
