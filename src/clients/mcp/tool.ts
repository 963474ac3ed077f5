import { z } from 'zod';
import { type RequestAction, requestReason } from '../../domain/requests.js';
import { CATEGORIES, STATUSES } from '../../domain/words.js';
import type { Scoped } from './profiles.js';

/** How a tool reaches the service: over HTTP, or inside its process. */
export type Api = (
  method: 'GET' | 'POST',
  path: string,
  request: { query?: Record<string, string | undefined>; body?: object },
) => Promise<unknown>;

export interface Tool<Input = unknown> extends Scoped {
  description: string;
  input: z.ZodType<Input>;
  /** `client` is the name that the MCP client gave itself. */
  call(input: Input, client: string, api: Api): Promise<unknown>;
}

type Query = Record<string, string | number | string[] | undefined>;

/** Ids go into a path, so nothing in one may lead to another route. */
export const id = (what: string): z.ZodString =>
  z
    .string()
    .regex(/^[\w-]{1,100}$/, `must be the id of ${what}`)
    .describe(`The id of ${what}`);
export const failureId = id('a failure');
const version = z
  .int()
  .min(0)
  .optional()
  .describe("The item's version as you read it. Refused if it has changed since");
export const moment = z.string().max(40).optional();
export const filters = {
  status: z.array(z.enum(STATUSES)).min(1).optional(),
  category: z.array(z.enum(CATEGORIES)).min(1).optional(),
  source: z.string().max(500).optional(),
  target: z.string().max(500).optional(),
  since: moment.describe('A time in ISO 8601'),
  until: moment.describe('A time in ISO 8601'),
  limit: z.int().min(1).max(50).default(20),
  cursor: z.string().max(20).optional().describe('The nextCursor of the page before'),
};

/** `path` may hold `{id}`. The rest of the input is the query. */
export function reader(name: string, path: string, description: string, shape: z.ZodRawShape = {}): Tool {
  const call = ({ id, ...given }: Query, _client: string, api: Api): Promise<unknown> => {
    const query = Object.fromEntries(Object.entries(given).map(([key, value]) => [key, value?.toString()]));
    return api('GET', path.replace('{id}', String(id)), { query });
  };
  return { name, profile: 'analyst', description, input: z.strictObject(shape), call };
}

/** The only kind of tool that writes, and all that it can write is a request. */
export function asker(name: string, action: RequestAction, what: string): Tool {
  const call = (
    { id, ...asked }: { id: string; reason: string; version?: number },
    client: string,
    api: Api,
  ): Promise<unknown> =>
    api('POST', `/v1/failures/${id}/requests`, { body: { action, ...asked, actor: `assistant in ${client}` } });
  const description = `Ask a person ${what} This only files a request: nothing happens unless a person approves it, which you cannot do. The item must be awaiting approval or a dead letter.`;
  return {
    name,
    profile: 'operator',
    description,
    input: z.strictObject({ id: failureId, reason: requestReason, version }),
    call,
  };
}
