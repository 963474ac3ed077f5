import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import type { TLSConfig } from '@temporalio/client';
import { z } from 'zod';
import { httpUrl } from './fields.js';
import { variables as ownVariables, type Variables } from './variables.js';

const port = z.coerce.number('must be a port number').int().min(0).max(65_535);
const text = z.string().optional();

const variablesSchema = z.object({
  REPRISE_CONFIG: text,
  REPRISE_DATA_DIR: text,
  REPRISE_HOST: z.string().default('127.0.0.1'),
  REPRISE_PORT: port.default(8700),
  REPRISE_WORKER_PORT: port.optional(),
  REPRISE_TOKEN: text,
  REPRISE_INTAKE_TOKEN: text,
  REPRISE_VIEWER_TOKEN: text,
  /** One key, or several with commas between them: the first encrypts, and any decrypts. */
  REPRISE_SECRETS_KEY: z
    .string()
    .regex(/^[^,\s]{32,}(?:\s*,\s*[^,\s]{32,})*$/, 'must be 32 random characters or more: try openssl rand -hex 32')
    .optional(),
  REPRISE_URL: httpUrl.optional(),
  REPRISE_LOG_LEVEL: z.enum(['debug', 'info', 'warn', 'error', 'silent']).default('info'),
  REPRISE_TASK_QUEUE: z.string().default('reprise'),
  DATABASE_URL: z
    .string()
    .regex(/^postgres(ql)?:\/\//, 'must start with postgres://')
    .optional(),
  TEMPORAL_ADDRESS: text,
  TEMPORAL_NAMESPACE: z.string().default('default'),
  TEMPORAL_API_KEY: text,
  TEMPORAL_UI_URL: httpUrl.optional(),
  TEMPORAL_TLS: z.stringbool('must be true or false').optional(),
  TEMPORAL_TLS_SERVER_NAME: text,
  TEMPORAL_TLS_SERVER_CA_CERT_PATH: text,
  TEMPORAL_TLS_SERVER_CA_CERT_DATA: text,
  TEMPORAL_TLS_CLIENT_CERT_PATH: text,
  TEMPORAL_TLS_CLIENT_CERT_DATA: text,
  TEMPORAL_TLS_CLIENT_KEY_PATH: text,
  TEMPORAL_TLS_CLIENT_KEY_DATA: text,
  ANTHROPIC_API_KEY: text,
  ANTHROPIC_BASE_URL: httpUrl.optional(),
});

export type Environment = z.output<typeof variablesSchema>;

/**
 * An empty variable counts as unset, which is how compose files pass on one that is missing. Values are trimmed, since
 * a secret made from a file ends in a line break, which no request could send.
 */
export function readEnvironment(variables: Variables = ownVariables()): Environment {
  const given = Object.entries(variables).map(([name, value]) => [name, value?.trim() || undefined]);
  const parsed = variablesSchema.safeParse(Object.fromEntries(given));
  if (parsed.success) return parsed.data;
  throw new Error(parsed.error.issues.map((issue) => `${issue.path.join('.')}: ${issue.message}`).join('\n'));
}

export function configFile(environment: Environment): { path: string; required: boolean } {
  return { path: environment.REPRISE_CONFIG ?? 'reprise.yaml', required: environment.REPRISE_CONFIG !== undefined };
}

export function dataDir(environment: Environment): string {
  return resolve(environment.REPRISE_DATA_DIR ?? '.reprise');
}

interface TemporalOptions {
  address: string;
  apiKey?: string;
  tls: TLSConfig | false;
}

/** TLS is on where it is asked for, and where a key or a certificate implies it. */
export function temporalOptions(environment: Environment, address: string): TemporalOptions {
  const pem = (name: 'SERVER_CA_CERT' | 'CLIENT_CERT' | 'CLIENT_KEY'): Buffer | undefined => {
    const path = environment[`TEMPORAL_TLS_${name}_PATH`];
    const data = environment[`TEMPORAL_TLS_${name}_DATA`];
    try {
      return path ? readFileSync(path) : data ? Buffer.from(data) : undefined;
    } catch (error) {
      throw new Error(`TEMPORAL_TLS_${name}_PATH: ${(error as Error).message}`);
    }
  };
  const [ca, crt, key] = [pem('SERVER_CA_CERT'), pem('CLIENT_CERT'), pem('CLIENT_KEY')];
  if (!crt !== !key) throw new Error('Set both TEMPORAL_TLS_CLIENT_CERT_* and TEMPORAL_TLS_CLIENT_KEY_*, or neither.');
  const { TEMPORAL_API_KEY: apiKey, TEMPORAL_TLS_SERVER_NAME: serverNameOverride } = environment;
  const secure = environment.TEMPORAL_TLS ?? Boolean(apiKey ?? ca ?? crt ?? serverNameOverride);
  const clientCertPair = crt && key ? { crt, key } : undefined;
  return { address, apiKey, tls: secure && { serverRootCACertificate: ca, clientCertPair, serverNameOverride } };
}
