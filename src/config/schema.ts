import { z } from 'zod';
import type { ReportShape } from '../domain/intake/shape.js';
import type { Item } from '../domain/recovery/item.js';
import { ACTIONS, CATEGORIES, MODES, SEVERITIES } from '../domain/words.js';
import { count, duration, httpUrl, interval, named, numeric, oneOrMore, positiveDuration } from './fields.js';
import { modelsSchema } from './models.js';
import type { ConfigPart, Lane } from './part.js';
import type { SourceTable } from './sources.js';
import { addressHandlers, type Target, targetSchema } from './target.js';

export const ROLES = ['intake', 'viewer', 'operator'] as const;
export type Role = (typeof ROLES)[number];

const category = z.enum(CATEGORIES);
const retry = z.strictObject({ maxAttempts: count, baseDelay: duration, maxDelay: duration }).partial();

/** What the whole config sets, and a source may override. */
const overridable = {
  mode: z.enum(MODES).optional(),
  retry: retry.optional(),
  approval: z.strictObject({ timeout: duration }).partial().optional(),
  disable: z.partialRecord(category, oneOrMore(z.enum(['retry', 'refresh', 'patch']))).optional(),
};

const source = z.strictObject({
  ...overridable,
  target: z.string().optional(),
  severity: z.enum(SEVERITIES).optional(),
});

const saga = z.strictObject({
  compensate: z.enum(['auto', 'approve']).default('approve'),
  undoRetry: retry.optional(),
  steps: z.array(z.strictObject({ name: z.string().min(1), target: z.string(), undo: z.string().optional() })).min(1),
});

const rule = z
  .strictObject({
    name: z.string().min(1),
    status: oneOrMore(numeric(z.int().min(100).max(599))).optional(),
    code: oneOrMore(z.union([z.string(), z.number()]).transform(String)).optional(),
    contains: oneOrMore(z.string().min(1)).optional(),
    category,
    action: z.enum(ACTIONS).optional(),
    severity: z.enum(SEVERITIES).optional(),
  })
  .refine((given) => given.status ?? given.code ?? given.contains, 'needs a status, a code or a `contains` phrase');

const callbacks = z.strictObject({
  origins: oneOrMore(httpUrl.transform((url) => new URL(url).origin)),
  secret: z.string().regex(/^whsec_[A-Za-z0-9+/]{32,}={0,2}$/, 'must be whsec_ and then 24 bytes or more in base64'),
});

const redrive = z.strictObject({
  every: interval,
  maxPerItem: count.default(3),
  maxPerRun: count.default(500),
});

const names = oneOrMore(z.string('must be a name, or a list of names').trim().min(1, 'must not be empty'));

const token = z.strictObject({
  role: z.enum(ROLES),
  token: z.string().trim().min(16, 'must be 16 characters or more'),
  /** What an intake token may post as, and what its items may reach. Without a list, anything. */
  sources: names.refine((given) => given.length > 0, 'must name a source; leave it out to allow any').optional(),
  targets: names.optional(),
  /** The tenants that it may post for, or `*`. Without a list, a token that has one of the others may name none. */
  tenants: z.preprocess((given) => (given === undefined ? given : [given].flat().map(String)), names.optional()),
});

const coreSchema = z.strictObject({
  ...overridable,
  targets: named(targetSchema).transform(addressHandlers),
  sagas: named(saga),
  rules: z.array(rule).default([]),
  claude: modelsSchema.prefault({ prices: {} }),
  callbacks: callbacks.optional(),
  redrive: redrive.optional(),
  /** How long a resolved item and a dead letter are kept. Without a time, for good. */
  retention: z.strictObject({ resolved: positiveDuration, deadLetters: positiveDuration }).partial().optional(),
  /** With this many of a source's items waiting for a call, intake answers that source 503. */
  maxBacklog: count.default(100_000),
  tokens: named(token),
});

/** A feature adds the types of its own settings to these, by declaration merging. */
export interface SourceSettings extends z.output<typeof source> {}

export interface ConfigFile extends z.output<typeof coreSchema> {
  sources: Map<string, SourceSettings>;
}

export function configSchema(parts: readonly ConfigPart[]): z.ZodType<ConfigFile> {
  const merged = (key: 'settings' | 'sourceSettings'): z.ZodRawShape =>
    Object.assign({}, ...parts.map((part) => part[key]));
  const sources = named(
    source
      .extend(merged('sourceSettings'))
      .nullable()
      .transform((given) => given ?? {}),
  );
  return coreSchema.extend({ sources, ...merged('settings') }) as unknown as z.ZodType<ConfigFile>;
}

export interface Config extends ConfigFile {
  sources: SourceTable<SourceSettings>;
  /** One of `targets`, or a feature's. An item can have a feature's only if it goes `through` that feature. */
  target(name: string | undefined, item?: Item): Target | undefined;
  /** The features' lanes, by name. */
  lanes: Map<string, Lane>;
  /** The targets that undo something. */
  undos: Set<string>;
  reportShapes: ReportShape[];
  /** Its targets are the tour's made-up ones. */
  isTour?: boolean;
  /** Credentials that the config holds, to be masked wherever an outside system echoes them. */
  secrets: string[];
  /** Changes whenever the built-in rules or the config's policy do. */
  policyVersion: string;
  /** Changes with the file's settings and the files that it names, and not with comments or the environment. */
  fileDigest: string;
}
