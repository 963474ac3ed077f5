import { z } from 'zod';
import { CATEGORIES, FINAL_STATUSES, SEVERITIES, STATUSES } from '../words.js';
import { OUTCOMES } from './counters.js';

const count = z.int();
const time = z.iso.datetime();
const rate = z.number().nullable().describe('From 0 to 1, or null where there is nothing to count');
const seconds = z.number().nullable();

const durations = z.object({ count, meanSeconds: seconds, p50Seconds: seconds, p95Seconds: seconds });
const calls = z.object({ calls: count, succeeded: count, successRate: rate });
const outcomes = z.record(z.enum(OUTCOMES), count);

/** The reply of GET /v1/stats. Its type and its description in /openapi.json both come from here. */
export const statsSchema = z.object({
  since: time.describe('The start of the period, rounded down to a step'),
  until: time,
  step: z.enum(['minute', 'hour', 'day']),
  now: z
    .object({
      byStatus: z.record(z.enum(STATUSES), count),
      needsPerson: count.describe('Items that await approval, and dead letters'),
      awaitingApproval: count,
      incidentsAwaitingApproval: count,
      deadLetters: count,
      queueAgeSeconds: seconds.describe('The longest wait for a worker'),
      approvalAgeSeconds: seconds.describe('The longest wait for a person'),
      deadLetterAgeSeconds: seconds,
    })
    .describe('What the ledger holds at this moment, whatever the period'),
  received: count,
  outcomes: outcomes.describe('One for each item, when it ends or first needs a person'),
  selfHealingRate: rate,
  escalationRate: rate,
  ended: z.record(z.enum(FINAL_STATUSES), count).describe('Recoveries that ended, replays included'),
  timeToRecover: durations.describe('From intake to a confirmed recovery'),
  timeToHeal: durations.describe('The same, for the items that needed no person'),
  retries: calls.describe('Calls with the original payload'),
  repairs: calls.describe('Calls with a repaired or edited payload'),
  undos: calls,
  rateLimited: count.describe("Reprise's own calls that were answered with 429"),
  tokenRenewals: count,
  claude: z.object({
    calls: count,
    failed: count,
    inputTokens: count,
    outputTokens: count,
    costUsd: z.number(),
    latency: durations,
    confidence: z.array(z.object({ from: z.number(), to: z.number(), items: count, recovered: count, rate })),
  }),
  severities: z.record(z.enum(SEVERITIES), count).describe('Of the items that had their outcome'),
  categories: z.array(z.object({ category: z.enum(CATEGORIES), items: count, selfHealingRate: rate })),
  sources: z
    .array(z.object({ source: z.string(), received: count, outcomes, selfHealingRate: rate, needsPerson: count }))
    .describe('Those with the most items that did not heal come first'),
  targets: z.array(calls.extend({ target: z.string(), rateLimited: count })),
  weeks: z
    .array(z.object({ at: time, items: count, neededPerson: count, share: rate }))
    .describe(
      'The share of items that needed a person in each of the last eight weeks, from Monday in UTC, whatever the period',
    ),
  trend: z
    .array(
      z.object({
        at: time,
        received: count,
        healed: count,
        escalated: count,
        recovered: count,
        deadLettered: count,
        selfHealingRate: rate,
        meanRecoverySeconds: seconds,
        costUsd: z.number(),
      }),
    )
    .describe('One point for every step, oldest first'),
});

export type Stats = z.infer<typeof statsSchema>;
