import { z } from 'zod';
import { Refusal } from '../../../recovery/deps.js';
import { loggable } from '../../../recovery/log.js';
import { checkWritable } from '../../../recovery/writable.js';
import { OUTAGES, outageOf } from '../../../store/outage.js';
import { countLiveWorkers } from '../../../store/workers.js';
import { type Route, route } from '../route.js';

export const healthRoutes: Route[] = [
  route({
    method: 'GET',
    path: '/healthz',
    summary: 'The process is alive',
    role: 'anyone',
    returns: z.object({ status: z.literal('ok') }),
    handle: async () => ({ status: 'ok' }),
  }),
  route({
    method: 'GET',
    path: '/readyz',
    summary: 'A failure posted now will be worked on',
    role: 'anyone',
    returns: z.object({ status: z.literal('ready'), workers: z.int() }),
    async handle({ deps }) {
      await checkWritable(deps).catch((error: unknown) => {
        const outage = outageOf(error);
        deps.log.warn({ error: loggable(deps, error) }, 'Failures cannot be stored');
        throw new Refusal(
          503,
          `${outage ? OUTAGES[outage] : 'Postgres refuses the write'}, so no failure can be stored.`,
        );
      });
      const workers = await countLiveWorkers(deps.db);
      if (workers === 0) throw new Refusal(503, 'No worker is in touch with Temporal. Items are accepted, and wait.');
      return { status: 'ready', workers };
    },
  }),
];
