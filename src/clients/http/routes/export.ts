import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { z } from 'zod';
import { EXPORT_FORMATS } from '../../../domain/export.js';
import { loggable } from '../../../recovery/log.js';
import { limiter } from '../../../recovery/share.js';
import { viewExport } from '../../../recovery/views/export.js';
import { paging } from '../input.js';
import { type Route, route } from '../route.js';
import { failureFilter } from './failures.js';

const fewAtOnce = limiter(2);

export const exportRoutes: Route[] = [
  route({
    method: 'GET',
    path: '/v1/export',
    summary: 'Download the items that match, oldest first, with secrets masked',
    role: 'viewer',
    query: z.object({
      ...failureFilter.shape,
      format: z.enum(['jsonl', 'csv'], 'must be jsonl or csv').default('jsonl'),
    }),
    returns: Object.values(EXPORT_FORMATS).map(({ mediaType }) => mediaType),
    async handle({ deps, query: { format, ...filter }, reply }) {
      const { mediaType, head, line } = EXPORT_FORMATS[format];
      const read = (cursor = 0): Promise<{ text: string; nextCursor: string | null }> =>
        fewAtOnce(async () => {
          const { items, nextCursor } = await viewExport(deps, filter, cursor);
          return { text: items.map(line).join(''), nextCursor };
        });
      // Read before the headers leave, so that an outage is still answered with a problem.
      let page = await read();
      // The next page is read only when the client has taken this one.
      async function* text(): AsyncGenerator<string> {
        yield head + page.text;
        while (page.nextCursor) {
          page = await read(Number(page.nextCursor));
          yield page.text;
        }
      }
      reply
        .type(`${mediaType}; charset=utf-8`)
        .header('content-disposition', `attachment; filename="reprise.${format}"`);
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
