import type { FastifyReply, FastifyRequest } from 'fastify';
import type { z } from 'zod';
import type { Role } from '../../config/schema.js';
import type { Deps } from '../../recovery/deps.js';
import type { Caller, Keyring } from './auth.js';

export interface RouteInput<Query, Body> {
  deps: Deps;
  keyring: Keyring;
  caller: Caller;
  /** The path's one parameter, where it has one. */
  id: string;
  query: Query;
  body: Body;
  request: FastifyRequest;
  reply: FastifyReply;
}

/** One route: the server mounts it, checks its role and input, and describes it in /openapi.json. */
export interface Route<Query = unknown, Body = unknown> {
  method: 'GET' | 'POST' | 'DELETE';
  /** May hold `{id}`. */
  path: string;
  summary: string;
  /** The least role. An operator may do everything. */
  role: Role | 'anyone';
  query?: z.ZodType<Query>;
  body?: z.ZodType<Body>;
  /** The route reads the body's bytes itself, and `body` only describes them. */
  raw?: boolean;
  /** Of the body. Unless told, that of one item. */
  maxBytes?: number;
  status?: number;
  /** For /openapi.json: the shape of a JSON reply, or the media types of any other. */
  returns?: z.ZodType | string[];
  /** What it returns is sent as JSON, unless it has sent a reply itself. */
  handle(input: RouteInput<Query, Body>): Promise<unknown>;
}

export function route<Query, Body>(definition: Route<Query, Body>): Route {
  return definition as Route;
}
