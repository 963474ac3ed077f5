import { once } from 'node:events';
import { type Command, Option } from 'commander';
import { sheetCsv } from '../../../domain/edits/sheet.js';
import { EXPORT_FORMATS, type ExportFormat } from '../../../domain/export.js';
import type { ExportPage } from '../../../recovery/views/export.js';
import { callApi } from '../api.js';
import { type Filters, queryOf, withFilters } from '../filters.js';
import { plain } from '../output.js';
import { importCommand } from './import.js';

export function exportCommand(program: Command): void {
  withFilters(program.command('export').description('Write items as JSON Lines or CSV, oldest first, secrets masked'))
    .option('--incident <id>', "only this incident's items")
    .addOption(
      new Option('--format <format>', 'what to write; sheet is CSV with a column for each field, for reprise import')
        .choices([...Object.keys(EXPORT_FORMATS), 'sheet'])
        .default('jsonl'),
    )
    .addOption(new Option('--json', 'the same as --format jsonl').conflicts('format'))
    .action(async ({ format, json: _, ...filters }: Filters & { format: ExportFormat | 'sheet'; json?: boolean }) => {
      const read = <T>(path: string, cursor?: string): Promise<T> =>
        callApi('GET', path, { query: { ...queryOf(filters), cursor } });
      if (format === 'sheet') {
        for await (const text of sheetCsv((cursor) => read('/v1/sheet', cursor))) await write(text);
        return;
      }
      const { head, line } = EXPORT_FORMATS[format];
      let cursor: string | undefined;
      do {
        const page: ExportPage = await read('/v1/export/items', cursor);
        await write((cursor ? '' : head) + page.items.map(line).join(''));
        cursor = page.nextCursor ?? undefined;
      } while (cursor);
    });
  importCommand(program);
}

async function write(text: string): Promise<void> {
  const { stdout } = process;
  if (!stdout.write(stdout.isTTY ? plain(text.replaceAll('\r\n', '\n')) : text)) await once(stdout, 'drain');
}
