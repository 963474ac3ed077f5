import type { Command } from 'commander';
import { splitRecords, type TextRecord } from '../../../domain/intake/records.js';
import { MAX_BATCH_ITEMS, MAX_ITEM_BYTES, MAX_REQUEST_BYTES } from '../../../domain/intake/refusals.js';
import { JsonError, parseJson } from '../../../domain/json/text.js';
import type { Receipt } from '../../../recovery/accept.js';
import { callApi } from '../api.js';
import { nameOf, readText } from '../input.js';
import { printJson, printTable, say } from '../output.js';

type Result = Receipt | { error: { detail: string } };

interface Options {
  source?: string;
  target?: string;
  json?: boolean;
}

export function submitCommand(program: Command): void {
  program
    .command('submit')
    .description('Post the failures in a file')
    .argument('<file>', 'one failure, a JSON array or JSON Lines; - for standard input')
    .option('--source <name>', 'the source of items that name none; an item with no payload is then a bare n8n item')
    .option('--target <name>', 'the target of items that name none')
    .option('--json', 'print JSON')
    .action(submit);
}

async function submit(file: string, { json, ...query }: Options): Promise<void> {
  const { batch, records } = splitRecords(await readText(file));
  const results: Result[] = [];
  try {
    for (const chunk of chunks(records)) {
      const answers = await post(chunk, query);
      for (const [index, answer] of answers.entries()) {
        if ('error' in answer) say(`${nameOf(file)}, line ${chunk[index]?.line}: ${answer.error.detail}`);
      }
      results.push(...answers);
    }
  } finally {
    // What was accepted before a failure is still reported.
    const accepted = results.flatMap((result) => ('id' in result ? [result] : []));
    if (json && results.length > 0) printJson(batch ? { results } : results[0]);
    else if (accepted.length > 0) {
      printTable(
        ['id', 'status', 'duplicate'],
        accepted.map(({ id, status, duplicate }) => [id, status, duplicate ? 'yes' : 'no']),
      );
    }
    if (accepted.length < results.length) process.exitCode = 1;
  }
  if (results.length === 0) throw new Error(`There are no failures in ${nameOf(file)}.`);
}

/** A broken record is kept out of the request, where it could spoil the list around it. */
async function post(chunk: TextRecord[], query: Omit<Options, 'json'>): Promise<Result[]> {
  const problems = chunk.map(({ text }) => problemWith(text));
  const sound = chunk.filter((_, index) => !problems[index]).map(({ text }) => text);
  const request = { query, body: `[${sound.join(',')}]`, role: 'intake' } as const;
  const { results } =
    sound.length > 0 ? await callApi<{ results: Result[] }>('POST', '/v1/failures', request) : { results: [] };
  return problems.map((detail) => (detail ? { error: { detail } } : (results.shift() as Result)));
}

function problemWith(text: string): string | undefined {
  if (Buffer.byteLength(text) > MAX_ITEM_BYTES) return 'The item is over the limit of 1 MiB.';
  try {
    return void parseJson(text);
  } catch (error) {
    if (error instanceof JsonError) return `The item ${error.message}.`;
    throw error;
  }
}

function* chunks(records: Iterable<TextRecord>): Generator<TextRecord[]> {
  let chunk: TextRecord[] = [];
  let bytes = 0;
  for (const record of records) {
    chunk.push(record);
    bytes += Buffer.byteLength(record.text);
    if (chunk.length < MAX_BATCH_ITEMS && bytes < MAX_REQUEST_BYTES / 2) continue;
    yield chunk;
    chunk = [];
    bytes = 0;
  }
  if (chunk.length > 0) yield chunk;
}
