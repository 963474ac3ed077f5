import { type FastifyInstance, type FastifyRequest, fastify } from 'fastify';
import { storable } from '../../domain/intake/fields.js';
import { MAX_ITEM_BYTES } from '../../domain/intake/refusals.js';
import { stringifyInSteps } from '../../domain/json/text.js';
import type { Deps } from '../../recovery/deps.js';
import { inSlices } from '../../recovery/share.js';
import type { Caller, Keyring } from './auth.js';
import { inTurnOfBody } from './body-line.js';
import { bodyBytes, bodyJson, checked } from './input.js';
import { problem, problemOf, sendProblem } from './problems.js';
import { maskProse } from './prose.js';
import type { Route } from './route.js';
import { mountDashboard } from './routes/dashboard.js';
import { ROUTES } from './routes/index.js';

export function createServer(deps: Deps, keyring: Keyring): FastifyInstance {
  const server = fastify({
    bodyLimit: MAX_ITEM_BYTES,
    requestTimeout: 120_000,
    forceCloseConnections: 'idle',
    routerOptions: { maxParamLength: 1000 },
    frameworkErrors: (error, request, reply) => void sendProblem(reply, problemOf(deps, error, request)),
  });
  // Senders label JSON in many ways, or not at all. Routes read the bytes themselves, with no loss.
  server.removeAllContentTypeParsers();
  server.addContentTypeParser('*', { parseAs: 'buffer' }, (_request, body, done) => done(null, body));
  server.setErrorHandler((error, request, reply) => sendProblem(reply, problemOf(deps, error, request)));
  server.setNotFoundHandler((_request, reply) =>
    sendProblem(reply, problem(404, 'There is no such route. See /openapi.json.')),
  );
  for (const route of ROUTES) mount(server, deps, keyring, route);
  mountDashboard(server);
  return server;
}

function mount(server: FastifyInstance, deps: Deps, keyring: Keyring, route: Route): void {
  const callers = new WeakMap<FastifyRequest, Caller>();
  server.route<{ Params: { id?: string } }>({
    method: route.method,
    url: route.path.replace('{id}', ':id'),
    bodyLimit: route.maxBytes,
    // Before the body is read, so that a stranger cannot make the service take in 16 MiB.
    onRequest: async (request) => void callers.set(request, await keyring.admit(deps, request, route.role)),
    async handler(request, reply) {
      reply.code(route.status ?? 200).headers({ 'cache-control': 'no-store', 'x-content-type-options': 'nosniff' });
      const result = await inTurnOfBody(bodyBytes(request).length, async () => {
        const id = storable(request.params.id ?? '');
        const query = route.query && checked(route.query, request.query, 'The query');
        const given = route.body && !route.raw ? checked(route.body, bodyJson(request), 'The body') : undefined;
        const body = await maskProse(deps, given, route.path.startsWith('/v1/failures/') ? id : undefined);
        return route.handle({
          deps,
          keyring,
          caller: callers.get(request) as Caller,
          id,
          query,
          body,
          request,
          reply,
        });
      });
      return reply.sent ? reply : reply.type('application/json').send(await inSlices(stringifyInSteps(result)));
    },
  });
}
