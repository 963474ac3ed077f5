import { z } from 'zod';
import { type Route, route } from '../../clients/http/route.js';
import { answerCall } from './answer.js';
import { awaitOffer, takeCall } from './listen.js';
import { outcomeReply, viewOutcome } from './outcome.js';
import { answerRequest, listenRequest, takeReply } from './protocol.js';

export const handlerRoutes: Route[] = [
  route({
    method: 'POST',
    path: '/v1/handlers/take',
    summary: 'Take one call to a handler, if any is due. The token must list its target',
    role: 'intake',
    body: listenRequest,
    returns: takeReply,
    handle: ({ deps, caller, body }) => takeCall(deps, caller, body.handlers),
  }),
  route({
    method: 'POST',
    path: '/v1/handlers/wait',
    summary: 'Wait until there is a call to take, for five seconds at most',
    role: 'intake',
    body: listenRequest,
    returns: z.object({ ready: z.boolean() }),
    async handle({ deps, caller, body, request, reply }) {
      const { server } = request.server;
      const ready = await awaitOffer(deps, caller, body.handlers, () => server.listening && !request.socket.destroyed);
      // A server that is stopping waits for its open connections.
      if (!server.listening) reply.header('connection', 'close');
      return { ready };
    },
  }),
  route({
    method: 'POST',
    path: '/v1/handlers/calls/{id}/answer',
    summary: 'Say what came of a call that this token has taken',
    role: 'intake',
    body: answerRequest,
    returns: z.object({ id: z.string() }),
    async handle({ deps, caller, id, body }) {
      await answerCall(deps, id, caller.name, body);
      return { id };
    },
  }),
  route({
    method: 'GET',
    path: '/v1/failures/{id}/outcome',
    summary: 'The status and result of an item that this token has posted',
    role: 'intake',
    returns: outcomeReply,
    handle: ({ deps, caller, id }) => viewOutcome(deps, caller, id),
  }),
];
