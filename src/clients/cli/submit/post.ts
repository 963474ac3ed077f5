import type { FileRecord } from '../../../domain/intake/read-file.js';
import { DEFAULT_RUN } from '../../../domain/intake/read-report.js';
import { MAX_BATCH_ITEMS, MAX_REQUEST_BYTES } from '../../../domain/intake/refusals.js';
import type { Receipt } from '../../../recovery/accept.js';
import { callApi } from '../api.js';
import { counted, printJson, printTable, say } from '../output.js';
import { checked, type SubmitOptions, type Submitted, sayProblems } from './file.js';

type Answer = Receipt | { error: { detail: string } };
type Result = Answer & { line: number; column?: number };

const PROGRESS_EVERY_MS = 2000;

export async function postAll({ file, batch, records }: Submitted, options: SubmitOptions): Promise<void> {
  const { source, target, tenant, error, outcome } = options;
  // A script may pipe in the same failure each day, and mean a new one each time.
  const query = {
    source,
    target,
    tenant,
    error,
    outcome,
    run: options.run || (file === '-' ? undefined : DEFAULT_RUN),
  };
  const results: Result[] = [];
  let toldAt = 0;
  try {
    for (const chunk of chunks(records)) {
      results.push(...(await post(chunk, query)));
      if (results.length === records.length || Date.now() - toldAt < PROGRESS_EVERY_MS) continue;
      say(`Posted ${results.length} of ${records.length}…`);
      toldAt = Date.now();
    }
  } finally {
    // What was accepted before a failure is still reported.
    if (results.length > 0) report(file, batch, results, options);
    const next = records[results.length];
    if (next && results.length > 0) say(`Stopped at line ${next.line}. Submit the file again to post the rest.`);
  }
}

async function post(chunk: FileRecord[], query: Record<string, string | undefined>): Promise<Result[]> {
  const records = chunk.map(checked);
  const sound = records.flatMap((record) => ('text' in record ? [record.text] : []));
  const request = { query, body: `[${sound.join(',')}]`, role: 'intake' } as const;
  const { results } =
    sound.length > 0 ? await callApi<{ results: Answer[] }>('POST', '/v1/failures', request) : { results: [] };
  return records.map(({ line, ...record }) =>
    'problem' in record
      ? { error: { detail: record.problem }, line, column: record.column }
      : { ...(results.shift() as Answer), line },
  );
}

function report(file: string, batch: boolean, results: Result[], options: SubmitOptions): void {
  const { json } = options;
  const accepted = results.filter((result) => 'id' in result);
  const refused = results.filter((result) => 'error' in result);
  if (json) printJson(batch ? { results } : results[0]);
  else if (accepted.length > 0) {
    printTable(
      ['id', 'status', 'duplicate'],
      accepted.map(({ id, status, duplicate }) => [id, status, duplicate ? 'yes' : 'no']),
    );
  }
  sayProblems(
    file,
    refused.map(({ line, column, error }) => ({ line, column, problem: error.detail })),
  );
  const repeats = accepted.filter(({ duplicate }) => duplicate).length;
  if (batch && !json) say(`${accepted.length - repeats} new, ${repeats} known already, ${refused.length} refused.`);
  const flag = (['outcome', 'error'] as const).find((name) => options[name] !== undefined);
  if (flag && repeats > 0) {
    const advice = 'To deliver one that waits for a person, use reprise approve or reprise retry.';
    say(`--${flag} had no effect on the ${counted(repeats, 'item')} known already. ${advice}`);
  }
}

function* chunks(records: Iterable<FileRecord>): Generator<FileRecord[]> {
  let chunk: FileRecord[] = [];
  let bytes = 0;
  for (const record of records) {
    chunk.push(record);
    if ('text' in record) bytes += Buffer.byteLength(record.text);
    if (chunk.length < MAX_BATCH_ITEMS && bytes < MAX_REQUEST_BYTES / 2) continue;
    yield chunk;
    chunk = [];
    bytes = 0;
  }
  if (chunk.length > 0) yield chunk;
}
