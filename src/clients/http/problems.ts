import { STATUS_CODES } from 'node:http';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { z } from 'zod';
import { IntakeError, MAX_ITEM_BYTES } from '../../domain/intake/refusals.js';
import { type Deps, Refusal } from '../../recovery/deps.js';
import { loggable } from '../../recovery/log.js';
import { noteFailedWrite } from '../../recovery/writable.js';
import { OUTAGES, outageOf } from '../../store/outage.js';

/** RFC 9457 problem details. */
export const problemSchema = z.object({
  type: z.literal('about:blank'),
  title: z.string(),
  status: z.int(),
  detail: z.string(),
  field: z.string().optional(),
});

type Problem = z.output<typeof problemSchema>;

export const RETRY_AFTER_SECONDS = '5';

export function problem(status: number, detail: string, field?: string): Problem {
  return { type: 'about:blank', title: STATUS_CODES[status] ?? 'Error', status, detail, field };
}

export function problemOf(deps: Deps, error: unknown, request: FastifyRequest): Problem {
  if (error instanceof Refusal || error instanceof IntakeError)
    return problem(error.status, error.message, error.field);
  const { statusCode = 500, message } = error as { statusCode?: number; message: string };
  if (statusCode === 413) return tooLarge(request.routeOptions.bodyLimit);
  if (statusCode >= 400 && statusCode < 500) return problem(statusCode, message);
  const outage = outageOf(error);
  noteFailedWrite(deps, error);
  deps.log[outage ? 'warn' : 'error']({ error: loggable(deps, error) }, 'A request has failed');
  return outage
    ? problem(503, `${OUTAGES[outage]}. Send the request again.`)
    : problem(500, "An internal error. See the service's log.");
}

function tooLarge(limit: number): Problem {
  const size = limit % 2 ** 20 === 0 ? `${limit / 2 ** 20} MiB` : `${limit / 1024} KiB`;
  const advice = limit > MAX_ITEM_BYTES ? ' Send it in smaller batches.' : '';
  return problem(413, `The request is over the limit of ${size}.${advice}`);
}

export function sendProblem(reply: FastifyReply, details: Problem): FastifyReply {
  if (details.status === 401) reply.header('www-authenticate', 'Bearer');
  if (details.status === 503) reply.header('retry-after', RETRY_AFTER_SECONDS);
  return reply.code(details.status).type('application/problem+json').send(JSON.stringify(details));
}
