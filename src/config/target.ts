import { z } from 'zod';
import { digest } from '../domain/digest.js';
import type { Json } from '../domain/json/value.js';
import { isSecretName } from '../domain/mask/names.js';
import type { Route } from '../domain/recovery/doubt.js';
import { namesRecord } from '../domain/recovery/record-url.js';
import { placeholdersIn } from '../domain/template.js';
import { MODES } from '../domain/words.js';
import { batchSchema } from './batch.js';
import { awsSchema, hmacSchema, oauth2Schema, textTable } from './credentials.js';
import { breaker, count, duration, durationUpTo, flag, positiveDuration, rateLimit } from './fields.js';
import { successSchema } from './success.js';

const method = z.preprocess(
  (value) => (typeof value === 'string' ? value.toUpperCase() : value),
  z.enum(['GET', 'POST', 'PUT', 'PATCH', 'DELETE']),
);
const headers = textTable.default({});

/** The loader has put a file's content in place of its path by now. */
const jsonSchema = z.record(z.string(), z.unknown(), 'must be a JSON Schema, or the path of one');

/** Asks the target whether a call took effect: 2xx says that it did, 404 that it did not. */
const verify = z.strictObject({
  url: z.string(),
  method: method.default('GET'),
  headers,
  body: z.json().optional(),
  /** For a search that always answers 200: a dotted path into the reply that is empty or false when nothing matches. */
  found: z.string().optional(),
  /** A call that timed out may still be running, so the question waits this long. */
  delay: duration.prefault('3s'),
  /** Also check each call that the target accepted. */
  confirm: flag.default(false),
});

const DEFAULT_KEY_LIFETIME_MS = 86_400_000;
const DEFAULT_CONCURRENCY = 8;

/** The settings that a handler has no use for, each with the value that it has when it is left out. */
const HTTP_ONLY: Record<string, unknown> = {
  url: '',
  method: 'POST',
  encoding: 'json',
  headers: {},
  idempotencyHeader: 'Idempotency-Key',
  idempotencyField: undefined,
  oauth2: undefined,
  hmac: undefined,
  aws: undefined,
  batch: undefined,
};

export const targetSchema = z
  .strictObject({
    url: z.string().default(''),
    /** A function in the user's own process, which takes its calls through the client library. */
    handler: flag.default(false),
    method: method.default('POST'),
    encoding: z.enum(['json', 'form', 'text', 'xml', 'multipart']).default('json'),
    headers,
    /** A template sent in place of the payload. */
    body: z.json().optional(),
    /** The stricter of this and the source's holds. */
    mode: z.enum(MODES).optional(),
    /** Whether a report may name this target. Unless stated, it may where no saga uses the target as an undo. */
    direct: flag.optional(),
    success: successSchema.optional(),
    idempotency: z.enum(['key', 'safe', 'none']).optional(),
    idempotencyHeader: z.string().default('Idempotency-Key'),
    /** A dotted path into the body, where the key goes too. */
    idempotencyField: z
      .string()
      .regex(/^[^.]+(?:\.[^.]+)*$/, 'must be a dotted path')
      .optional(),
    keyLifetime: positiveDuration.optional(),
    timeout: durationUpTo('15m').prefault('30s'),
    rateLimit: rateLimit.default([]),
    concurrency: count.optional(),
    batch: batchSchema.optional(),
    /** Targets that name the same quota share one pace. */
    quota: z.string().min(1).optional(),
    /** False where all tenants share the target's secrets, OAuth grant, pace and breaker. */
    perTenant: flag.default(true),
    breaker: breaker.extend({ maxAge: duration.prefault('24h') }).prefault({}),
    fallback: z.string().optional(),
    purpose: z.string().optional(),
    /** The loader has put the file's text in place of its path by now. */
    runbook: z.string().optional(),
    schema: jsonSchema.optional(),
    replySchema: jsonSchema.optional(),
    protect: z.array(z.string().min(1)).default([]),
    /** Where phone numbers with no country code belong, such as `DE`. */
    region: z
      .string()
      .regex(/^[A-Z]{2}$/, 'must be a two-letter country code, such as US')
      .optional(),
    oauth2: oauth2Schema.optional(),
    hmac: hmacSchema.optional(),
    aws: awsSchema.optional(),
    verify: verify.optional(),
    /** A dotted path into the payload, for senders that give no `entityKey`. */
    entityKey: z.string().optional(),
    ordered: flag.default(false),
    supersede: flag.default(false),
    expireAfter: positiveDuration.optional(),
  })
  .superRefine((given, context) => {
    const refuse = (key: string, message: string): void => context.addIssue({ code: 'custom', path: [key], message });
    if (!given.handler && !given.url) refuse('url', 'is required');
    if (given.batch && given.idempotencyField)
      refuse(
        'idempotencyField',
        "is unclear in a batch. Put {{key}} in body for each item's key, or in batch.envelope for the call's",
      );
    if (given.batch && given.method === 'GET') refuse('batch', 'needs a method with a body, such as POST');
    if (given.batch && given.encoding !== 'json' && !(given.encoding === 'form' && given.batch.items))
      refuse('batch', 'needs the encoding json, or form together with batch.items');
    if (!given.handler) return;
    // A call waits in the ledger until it is taken.
    if (placeholdersIn(given.body as Json).some(([root]) => root === 'secrets'))
      refuse('body', 'cannot use a secret, since a handler keeps its own credentials');
    for (const [key, unset] of Object.entries(HTTP_ONLY)) {
      const value = (given as Record<string, unknown>)[key];
      if (value !== undefined && JSON.stringify(value) !== JSON.stringify(unset))
        refuse(key, 'is for HTTP calls, and this target is a handler');
    }
  })
  .transform((given) => {
    const { method, url, keyLifetime = DEFAULT_KEY_LIFETIME_MS, concurrency = DEFAULT_CONCURRENCY } = given;
    const isSafe = method === 'GET' || method === 'DELETE' || (method === 'PUT' && namesRecord(url));
    const idempotency = given.idempotency ?? (isSafe ? 'safe' : 'none');
    const keyHeader = given.idempotencyField ? `body ${given.idempotencyField}` : given.idempotencyHeader.toLowerCase();
    const route: Route = { ...addressOf(given), keyHeader, idempotency, keyLifetime };
    const stated = { keyLifetime: given.keyLifetime !== undefined, concurrency: given.concurrency !== undefined };
    const transport: string = given.handler ? 'handler' : 'http';
    return { ...given, idempotency, keyLifetime, concurrency, route, stated, transport };
  });

export function handlerAddress(name: string): string {
  return digest(['handler', name]).slice(0, 16);
}

/** A handler's name is its address. Its URL leads nowhere, and spares code that reads URLs a case of its own. */
export function addressHandlers(targets: Map<string, Target>): Map<string, Target> {
  for (const [name, target] of targets) {
    if (!target.handler) continue;
    target.route.address = handlerAddress(name);
    target.url = `handler:${target.route.address}`;
  }
  return targets;
}

const NAMES_ACCOUNT = /account|tenant|org|merchant|company|realm|workspace|project|shop|store|behalf/i;

/**
 * A service keeps keys and records by account, so a header that picks one is part of the address. Credentials are not,
 * so that a new one does not move the target. A URL that is not one is refused later.
 */
function addressOf(given: {
  method: string;
  url: string;
  headers: Record<string, string>;
}): Pick<Route, 'origin' | 'address'> {
  if (!URL.canParse(given.url)) return { origin: '', address: '' };
  const { origin, pathname, searchParams } = new URL(given.url);
  const accounts = Object.entries(given.headers).filter(([name]) => NAMES_ACCOUNT.test(name));
  const settings = [...searchParams, ...accounts].flatMap(([name, value]) =>
    isSecretName(name) ? [] : `${name.toLowerCase()}=${value}`,
  );
  return { origin, address: digest([given.method, origin, pathname, settings.sort()]).slice(0, 16) };
}

export type Target = z.output<typeof targetSchema>;
export type { OAuth2 } from './credentials.js';
