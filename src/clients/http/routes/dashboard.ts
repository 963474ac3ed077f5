import { createHash } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { extname, join, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';

const WEB = fileURLToPath(new URL('../../web/', import.meta.url));
const TYPES: Record<string, string> = {
  '.html': 'text/html; charset=utf-8',
  '.js': 'text/javascript; charset=utf-8',
  '.css': 'text/css; charset=utf-8',
  '.svg': 'image/svg+xml',
};

/** No inline script, nothing from elsewhere, and no way for a string to become markup. */
const SECURITY_POLICY = [
  "default-src 'none'",
  "script-src 'self'",
  "style-src 'self'",
  "img-src 'self'",
  "connect-src 'self'",
  "base-uri 'none'",
  "form-action 'none'",
  "frame-ancestors 'none'",
  "require-trusted-types-for 'script'",
  "trusted-types 'none'",
].join('; ');

const HEADERS = {
  'cache-control': 'no-cache',
  'content-security-policy': SECURITY_POLICY,
  'cross-origin-opener-policy': 'same-origin',
  'referrer-policy': 'same-origin',
  'x-content-type-options': 'nosniff',
};

type Handler = (request: FastifyRequest, reply: FastifyReply) => FastifyReply;

/** The dashboard's files hold no data, so they need no login. Each has a route of its own: no path is looked up. */
export function mountDashboard(server: FastifyInstance): void {
  const names = readdirSync(WEB, { recursive: true, encoding: 'utf8' }).filter((name) => extname(name) in TYPES);
  for (const name of names) {
    const path = name === 'index.html' ? '/' : `/assets/${name.replaceAll(sep, '/')}`;
    server.get(path, serveFile(name, readFileSync(join(WEB, name))));
  }
  if (import.meta.url.endsWith('.ts')) mountScriptFromSource(server);
}

/** The build makes main.js. A server that runs from the source, as in the tests, makes it at the first request. */
function mountScriptFromSource(server: FastifyInstance): void {
  const bundle = async (): Promise<Handler> => {
    const { bundleDashboard } = await import(new URL('../../../../scripts/lib/dashboard.js', import.meta.url).href);
    return serveFile('main.js', await bundleDashboard());
  };
  let handler: Promise<Handler> | undefined;
  server.get('/assets/main.js', async (request, reply) => {
    handler ??= bundle();
    return (await handler)(request, reply);
  });
}

function serveFile(name: string, content: string | Buffer): Handler {
  const etag = `"${createHash('sha256').update(content).digest('base64')}"`;
  return (request, reply) => {
    reply.headers({ ...HEADERS, etag, 'content-type': TYPES[extname(name)] });
    return request.headers['if-none-match'] === etag ? reply.code(304).send() : reply.send(content);
  };
}
