import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { z } from 'zod';
import { sheetCsv } from '../../../domain/edits/sheet.js';
import { EXPORT_FORMATS, type ExportFormat } from '../../../domain/export.js';
import type { Deps } from '../../../recovery/deps.js';
import { loggable } from '../../../recovery/log.js';
import { limiter } from '../../../recovery/share.js';
import { viewExport } from '../../../recovery/views/export.js';
import { viewSheet } from '../../../recovery/views/sheet.js';
import type { FailureFilter } from '../../../store/listing.js';
import { paging } from '../input.js';
import { type Route, route } from '../route.js';
import { failureFilter } from './failures.js';

const fewAtOnce = limiter(2);

/** The next page is read only when the client has taken this one. */
async function* itemPages(deps: Deps, filter: FailureFilter, format: ExportFormat): AsyncGenerator<string> {
  const { head, line } = EXPORT_FORMATS[format];
  let cursor = 0;
  do {
    const page = await fewAtOnce(async () => {
      const { items, nextCursor } = await viewExport(deps, filter, cursor);
      return { text: items.map(line).join(''), nextCursor };
    });
    yield (cursor ? '' : head) + page.text;
    cursor = Number(page.nextCursor);
  } while (cursor);
}

export const exportRoutes: Route[] = [
  route({
    method: 'GET',
    path: '/v1/export',
    summary: 'Download the items that match, oldest first, with secrets masked',
    role: 'viewer',
    query: z.object({
      ...failureFilter.shape,
      format: z.enum(['jsonl', 'csv', 'sheet'], 'must be jsonl, csv or sheet').default('jsonl'),
    }),
    returns: Object.values(EXPORT_FORMATS).map(({ mediaType }) => mediaType),
    async handle({ deps, query: { format, ...filter }, reply }) {
      const pages =
        format === 'sheet'
          ? sheetCsv((cursor) => fewAtOnce(() => viewSheet(deps, filter, Number(cursor ?? 0))))
          : itemPages(deps, filter, format);
      // Read before the headers leave, so that an outage is still answered with a problem.
      const first = await pages.next();
      async function* text(): AsyncGenerator<string> {
        yield first.value ?? '';
        yield* pages;
      }
      const ending = format === 'sheet' ? 'csv' : format;
      reply
        .type(`${EXPORT_FORMATS[ending].mediaType}; charset=utf-8`)
        .header('content-disposition', `attachment; filename="reprise.${ending}"`);
      reply.hijack().raw.writeHead(200, reply.getHeaders() as Record<string, string>);
      // A failure breaks the connection, so that half an export cannot pass for a whole one.
      await pipeline(Readable.from(text(), { objectMode: false }), reply.raw).catch((error) =>
        deps.log.warn({ error: loggable(deps, error) }, 'An export was cut short'),
      );
    },
  }),
  route({
    method: 'GET',
    path: '/v1/export/items',
    summary: 'The same items as JSON, a page at a time',
    role: 'viewer',
    query: z.object({ ...failureFilter.shape, cursor: paging.cursor }),
    handle: ({ deps, query: { cursor, ...filter } }) => fewAtOnce(() => viewExport(deps, filter, cursor)),
  }),
];
