import { once } from 'node:events';
import { connect, isIP } from 'node:net';
import { connect as connectTls } from 'node:tls';
import { Connection } from '@temporalio/client';
import sql from 'sql-template-tag';
import { serviceUrl } from '../../../config/access.js';
import { type Environment, temporalOptions } from '../../../config/environment.js';
import type { Config } from '../../../config/schema.js';
import { classify } from '../../../domain/classify/classify.js';
import { findTemporal } from '../../../embedded/temporal-binary.js';
import { askClaude, type Model } from '../../../services/claude/ask.js';
import { anthropicAccess, configuredModels, NO_MODEL } from '../../../services/claude/configured.js';
import { send } from '../../../services/http/send.js';
import { openDatabase } from '../../../store/database.js';
import { callApi } from '../api.js';
import { say } from '../output.js';

/** What was found to work, or a note on what is not in use. A check that fails throws. */
export type Outcome = string | { note: string };

export type Check = [name: string, check: () => Promise<Outcome>];

const TIMEOUT_MS = 5000;

export async function checkPostgres({ DATABASE_URL: url }: Environment): Promise<Outcome> {
  if (!url) return 'embedded';
  const db = openDatabase(url, 1);
  try {
    return `version ${(await db.row<{ serverVersion: string }>(sql`show server_version`))?.serverVersion}`;
  } finally {
    await db.close();
  }
}

export async function checkTemporal(environment: Environment): Promise<Outcome> {
  const { TEMPORAL_ADDRESS: address, TEMPORAL_NAMESPACE: namespace } = environment;
  if (!address) return `embedded, from ${await findTemporal(say)}`;
  const connection = Connection.lazy({ ...temporalOptions(environment, address), connectTimeout: TIMEOUT_MS });
  try {
    await connection.withDeadline(Date.now() + TIMEOUT_MS, () =>
      connection.workflowService.describeNamespace({ namespace }),
    );
    return `${address}, namespace ${namespace}`;
  } catch (error) {
    throw new Error(`${address}, namespace ${namespace}: ${(error as Error).message}`);
  } finally {
    await connection.close();
  }
}

export async function checkService(environment: Environment): Promise<Outcome> {
  const url = serviceUrl(environment);
  const alive = await send({ method: 'GET', url: `${url}/healthz`, headers: {} }, TIMEOUT_MS);
  if (!alive.ok && !environment.REPRISE_URL) return { note: `Not running at ${url}. Start it with reprise up.` };
  await callApi('GET', '/v1/targets');
  await callApi('GET', '/readyz');
  return `${url} is ready, and takes the token`;
}

export function modelChecks(environment: Environment, { claude }: Config): Check[] {
  const models = configuredModels(anthropicAccess(environment), claude);
  if (models.length === 0) return [['claude', async () => ({ note: `${NO_MODEL}, so the rules work alone.` })]];
  return models.map(({ role, model }) => [role === 'model' ? 'claude' : 'fallback model', () => checkModel(model)]);
}

/** One small question, since only that shows that the key, the model and the balance are all in order. */
async function checkModel(model: Model): Promise<Outcome> {
  const error = { message: 'Service Unavailable', status: 503 };
  const question = { source: 'doctor', error, verdict: classify(error, { now: Date.now() }), history: [], secrets: [] };
  const answer = await askClaude({ ...model, effort: 'low' }, question);
  if (!answer.ok) throw new Error(`${model.model}: ${answer.message}`);
  return `${model.model} answers`;
}

/** Connects and, for https, checks the certificate. No request is sent, since any might have an effect. */
export async function checkHost(url: string): Promise<Outcome> {
  const { protocol, hostname, port: given, origin } = new URL(url);
  const host = hostname.replace(/^\[|\]$/g, '');
  const isSecure = protocol === 'https:';
  const port = Number(given || (isSecure ? 443 : 80));
  const socket = isSecure
    ? connectTls({ host, port, servername: isIP(host) ? undefined : host })
    : connect({ host, port });
  try {
    await once(socket, isSecure ? 'secureConnect' : 'connect', { signal: AbortSignal.timeout(TIMEOUT_MS) });
    return `${origin} takes connections`;
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    throw new Error(`Cannot connect to ${origin} (${code === 'ABORT_ERR' ? 'no answer in 5 s' : code})`);
  } finally {
    socket.destroy();
  }
}
