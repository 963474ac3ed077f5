import { type Metric, Registry } from 'prom-client';
import { z } from 'zod';
import { positiveDuration } from '../../../config/fields.js';
import { statsSchema } from '../../../domain/stats/schema.js';
import { Refusal } from '../../../recovery/deps.js';
import { viewMetrics } from '../../../recovery/views/metrics.js';
import { viewStats } from '../../../recovery/views/stats.js';
import { time } from '../input.js';
import { type Route, route } from '../route.js';

const timeOrAge = z
  .union(
    [time.transform((at) => ({ at })), positiveDuration.transform((ago) => ({ ago }))],
    'must be a time in ISO 8601, or a duration such as 24h or 7d',
  )
  .describe('A time in ISO 8601, or how long ago, such as 7d')
  .optional();

export const statsRoutes: Route[] = [
  route({
    method: 'GET',
    path: '/v1/stats',
    summary: 'What needs a person now, and the figures of a period: the last 24 hours unless told',
    role: 'viewer',
    query: z.object({ since: timeOrAge, until: timeOrAge }),
    returns: statsSchema,
    async handle({ deps, query }) {
      const now = deps.now();
      const [since, until] = [query.since, query.until].map((end) => end && ('at' in end ? end.at : now - end.ago));
      if (since !== undefined && since > (until ?? now))
        throw new Refusal(400, `since: must not be later than ${until === undefined ? 'now' : 'until'}`, 'since');
      return viewStats(deps, { since, until });
    },
  }),
  route({
    method: 'GET',
    path: '/metrics',
    summary: 'The figures, for Prometheus',
    role: 'viewer',
    returns: ['text/plain'],
    async handle({ deps, reply }) {
      const registry = new Registry();
      // The sums are the ledger's, so the library only writes them out: `get` is all that it asks of a metric.
      for (const metric of await viewMetrics(deps))
        registry.registerMetric({ name: metric.name, get: async () => metric } as unknown as Metric);
      await reply.type(registry.contentType).send(await registry.metrics());
    },
  }),
];
