import { z } from 'zod';
import {
  breaker,
  count,
  durationUpTo,
  flag,
  httpUrl,
  interval,
  positiveDuration,
  rateLimit,
} from '../../config/fields.js';
import type { ConfigPart } from '../../config/part.js';
import { laneFor } from './lane.js';
import { checkNodes, nodesSchema, nodeTarget } from './node-config.js';
import { readRowReport } from './rules/protect/report.js';
import { readN8nReport } from './rules/report.js';

/** `safe` is the operator's word that a failed node may run again, whatever it sends. */
const idempotency = z.enum(['safe', 'none']);

/** People copy the API's address, or that of an editor page, as often as the instance's own. */
export const n8nUrl = httpUrl
  .refine((url) => !/^\w+:\/\/[^/]*@/.test(url), 'must not hold a user name or password')
  .transform((text) => {
    const { origin, pathname } = new URL(text);
    return origin + pathname.replace(/\/(?:api\/v1|home|workflow|signin|settings)(?:\/.*)?$/, '').replace(/\/+$/, '');
  });

export const n8nSchema = z.strictObject({
  url: n8nUrl,
  apiKey: z.string('is required').trim().min(1, 'is required'),
  /** Where webhooks are replayed, if not at `url`. */
  webhookUrl: n8nUrl.optional(),
  idempotency: idempotency.default('none'),
  timeout: durationUpTo('5m').prefault('30s'),
  /** n8n answers a retry only when the run has ended. */
  runTimeout: durationUpTo('15m').prefault('5m'),
  rateLimit: rateLimit.default([]),
  concurrency: count.default(4),
  breaker: breaker.extend({ maxAge: positiveDuration.prefault('24h') }).prefault({}),
  /** Imports, on a schedule, the failures that no report told of. */
  backfill: z
    .strictObject({
      every: interval,
      since: positiveDuration.prefault('24h'),
    })
    .optional(),
});

/** What one source may say differently. */
export const n8nSourceSchema = z.strictObject({
  idempotency: idempotency.optional(),
  /** False where whoever calls the workflow's webhook does not send again after an error. */
  callersResend: flag.default(true),
  expireAfter: positiveDuration.optional(),
  nodes: nodesSchema,
});

export type N8nConfig = z.output<typeof n8nSchema>;

declare module '../../config/schema.js' {
  interface ConfigFile {
    n8n?: N8nConfig;
  }
  interface SourceSettings {
    n8n?: z.output<typeof n8nSourceSchema>;
  }
}

export const n8nConfig: ConfigPart = {
  settings: { n8n: n8nSchema.optional() },
  sourceSettings: { n8n: n8nSourceSchema.optional() },
  policy: ({ n8n }) => n8n?.idempotency,
  isTarget: ([section, , part, table, ...node]) =>
    [section, part, table].join() === 'sources,n8n,nodes' && node.length === 1,
  check: checkNodes,
  target: nodeTarget,
  lane: laneFor,
  reportShapes: [readRowReport, readN8nReport],
};
