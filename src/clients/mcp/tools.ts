import { z } from 'zod';
import { REQUEST_STATES } from '../../domain/requests.js';
import { asker, failureId, filters, id, moment, reader, type Tool } from './tool.js';

/** Features add their own. */
export const CORE_TOOLS: readonly Tool[] = [
  reader(
    'get_stats',
    '/v1/stats',
    'What needs a person now, and the self-healing rate, time to recover and worst sources of a period.',
    {
      since: moment.describe('A time in ISO 8601, or an age such as 7d. The default is 24h'),
      until: moment,
    },
  ),
  reader(
    'list_incidents',
    '/v1/incidents',
    'List incidents, newest first. An incident is the failures that share one fault, so start here.',
    filters,
  ),
  reader(
    'get_incident',
    '/v1/incidents/{id}',
    'One incident: its diagnosis, proposal, repairs and similar past incidents.',
    { id: id('an incident') },
  ),
  reader('list_failures', '/v1/failures', 'List failed items, newest first.', {
    ...filters,
    incident: id('an incident').optional(),
  }),
  reader(
    'get_failure',
    '/v1/failures/{id}',
    'One item: its error, payload, attempts, diagnosis, proposal and timeline.',
    { id: failureId },
  ),
  reader('list_targets', '/v1/targets', "Each target's pace, circuit breaker and credential state."),
  reader('list_requests', '/v1/requests', 'Requests for a retry, a dismissal or a fix, and what a person answered.', {
    failure: failureId.optional(),
    state: z.array(z.enum(REQUEST_STATES)).min(1).optional(),
    limit: filters.limit,
  }),
  asker('request_retry', 'retry', 'to retry an item, or to replay a dead letter.'),
  asker('request_dismissal', 'dismiss', 'to close an item without delivering it.'),
];
