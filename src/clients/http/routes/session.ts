import { z } from 'zod';
import { type Caller, SESSION_MS } from '../auth.js';
import { personName } from '../input.js';
import { type Route, route } from '../route.js';
import { cookieHeader } from '../session-cookie.js';

export interface SessionView {
  /** The name given at login, or else the token's. */
  name: string;
  role: Caller['role'];
}

export const sessionRoutes: Route[] = [
  route({
    method: 'POST',
    path: '/v1/session',
    summary: "Log in to the dashboard: exchange a viewer's or an operator's token for a cookie",
    role: 'viewer',
    status: 201,
    body: z.object({ name: personName.optional().describe("Recorded beside the token's name") }),
    async handle({ deps, keyring, caller, body, request, reply }): Promise<SessionView> {
      const cookie = await keyring.logIn(deps, request, body.name);
      reply.header('set-cookie', cookieHeader(request, cookie, SESSION_MS));
      return { name: body.name ?? caller.name, role: caller.role };
    },
  }),
  route({
    method: 'GET',
    path: '/v1/session',
    summary: 'Who is logged in',
    role: 'viewer',
    handle: async ({ caller }): Promise<SessionView> => ({ name: caller.person ?? caller.name, role: caller.role }),
  }),
  route({
    method: 'DELETE',
    path: '/v1/session',
    summary: 'Log out',
    role: 'viewer',
    async handle({ deps, keyring, request, reply }) {
      await keyring.logOut(deps, request);
      reply.header('set-cookie', cookieHeader(request, '', 0));
      return {};
    },
  }),
];
