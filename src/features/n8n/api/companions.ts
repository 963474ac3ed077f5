import { createHmac } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { digest } from '../../../domain/digest.js';
import { stringifyJson } from '../../../domain/json/text.js';
import { valueAt } from '../../../domain/json/value.js';
import { send } from '../../../services/http/send.js';
import { CREDENTIAL_TYPE, credentialIdOf } from '../rules/error-workflow.js';
import type { Execution } from '../rules/execution.js';
import {
  type Companion,
  companionOf,
  companionSuffix,
  companionTag,
  ENTRY,
  KEY_CREDENTIAL_NAME,
  type Order,
  withCredential,
} from '../rules/protect/companion.js';
import type { Site } from '../rules/protect/site.js';
import { webhookCallOf } from '../rules/webhook-call.js';
import { asPublished, type SavedWorkflow } from '../rules/workflow.js';
import { all, type N8nApi } from './api.js';
import { N8nError, orMissing } from './errors.js';
import { isUnderWay } from './inspect.js';
import { credentialNamed } from './steps.js';

const KEY_HEADER = 'x-reprise-key';
/** A webhook answers 404 for a moment after it is published. */
const PUBLISHING_MS = 10_000;
/** n8n's clock may differ from Reprise's. */
const CLOCK_SKEW_MS = 10 * 60_000;

/** Where a node's rows are run again. */
export interface Hook {
  workflowId: string;
  path: string;
}

/** What a companion's webhook asks for. It follows from the API key, so every worker has it and none stores it. */
function keyOf({ connection }: N8nApi): string {
  return createHmac('sha256', connection.apiKey).update('companion').digest('hex');
}

/** Those of one workflow, or of all. */
export async function companionsOf(api: N8nApi, workflowId?: string): Promise<SavedWorkflow[]> {
  const tag = companionTag(workflowId && `${workflowId} `);
  return (await all(api.workflows(tag.trim()))).filter(({ name }) => name.includes(tag));
}

/** The companion as it should be, and its webhook where n8n has it so already. */
export function plannedCompanion(
  api: N8nApi,
  original: SavedWorkflow,
  site: Site,
  companions: SavedWorkflow[],
): { wanted: Companion; existing?: SavedWorkflow; hook?: Hook } {
  const wanted = companionOf(original, site, digest(keyOf(api)));
  const suffix = companionSuffix(original.id, site.node);
  const existing = companions.find(({ name, isArchived }) => name.endsWith(suffix) && !isArchived);
  const isLive =
    existing?.activeVersionId && asPublished(existing).nodes.some(({ parameters }) => parameters.path === wanted.path);
  return { wanted, existing, hook: isLive ? { workflowId: existing.id, path: wanted.path } : undefined };
}

/** Makes or renews the companion. Only one worker at a time may. */
export async function saveCompanion(api: N8nApi, original: SavedWorkflow, site: Site): Promise<Hook> {
  const companions = await companionsOf(api, original.id);
  const { wanted, existing, hook } = plannedCompanion(api, original, site, companions);
  if (hook) return hook;
  const used = credentialIdOf((existing ?? companions[0])?.nodes.find(({ name }) => name === ENTRY));
  const known = await credentialNamed(api, KEY_CREDENTIAL_NAME, used);
  const credential = {
    name: KEY_CREDENTIAL_NAME,
    type: CREDENTIAL_TYPE,
    data: { name: KEY_HEADER, value: keyOf(api) },
  };
  const { id } =
    (known && (await orMissing(api.updateCredential(known, credential)))) || (await api.createCredential(credential));
  const { name, connections, settings, path } = wanted;
  const content = { name, connections, settings, nodes: withCredential(wanted, id) };
  const saved = await (existing ? api.saveDraft(existing, content) : api.createWorkflow(content));
  await api.publish(saved.id, saved.versionId);
  return { workflowId: saved.id, path };
}

export type Start =
  | { kind: 'started'; executionId: string }
  | { kind: 'not_started'; error: N8nError }
  /** The call may have arrived. `findRun` tells. */
  | { kind: 'unknown' };

export async function startRun(api: N8nApi, { path }: Hook, order: Order, attempt: string): Promise<Start> {
  const { webhookUrl, url, timeout, mayLeave } = api.connection;
  const headers = { 'content-type': 'application/json', [KEY_HEADER]: keyOf(api) };
  const request = {
    method: 'POST',
    url: `${webhookUrl ?? url}/webhook/${path}`,
    headers,
    body: stringifyJson({ ...order, attempt }),
  };
  const refusal = (problem: N8nError['problem'], message: string, code?: string): Start => ({
    kind: 'not_started',
    error: new N8nError(problem, message, { code, sent: false }),
  });
  for (const until = Date.now() + Math.min(PUBLISHING_MS, timeout / 2); ; await sleep(200)) {
    const exchange = await send(request, timeout, { mayLeave });
    if (!exchange.ok) {
      const { code } = exchange.error;
      return exchange.sent
        ? { kind: 'unknown' }
        : refusal('unreachable', `Cannot reach n8n's webhooks (${code}).`, code);
    }
    const { status, text } = exchange.reply;
    const executionId = status === 200 && /^"?([1-9]\d*)"?$/.exec(text.trim())?.[1];
    if (executionId) return { kind: 'started', executionId };
    if (status === 404 && Date.now() < until) continue;
    const message = `The webhook of Reprise's workflow in n8n answered ${status}. Check n8n.webhookUrl.`;
    if (status === 404 || status === 503) return refusal('not_n8n', message);
    return status >= 300 && status < 500 ? refusal('refused', message) : { kind: 'unknown' };
  }
}

export function orderIn(execution: Execution): (Order & { attempt: string }) | undefined {
  const body = webhookCallOf(execution)?.item.body;
  return typeof valueAt(body, ['since']) === 'string' ? (body as unknown as Order & { attempt: string }) : undefined;
}

/** The id of the execution that an attempt has started. A companion saves them all, so with none it has started none. */
export async function findRun(
  api: N8nApi,
  workflowIds: string[],
  attempt: string,
  startedAt: number,
): Promise<string | undefined> {
  for (const workflowId of workflowIds) {
    // Running ones are a list of their own. It is read first, so that one which ends meanwhile is in the second.
    for (const status of ['running', undefined] as const) {
      for await (const { id, startedAt: began } of api.executions({ workflowId, status })) {
        if (Date.parse(began ?? '') < startedAt - CLOCK_SKEW_MS) break;
        const execution = await orMissing(api.execution(id));
        if (execution && orderIn(execution)?.attempt === attempt) return id;
      }
    }
  }
  return undefined;
}

/** Gives it as it stands at `until`, if it has not stopped by then. Nothing where n8n no longer has it. */
export async function awaitRun(api: N8nApi, id: string, until: number): Promise<Execution | undefined> {
  for (let pause = 100; ; pause = Math.min(pause * 1.5, 2000)) {
    await sleep(pause);
    const execution = await orMissing(api.execution(id));
    if (!execution || !isUnderWay(execution) || Date.now() >= until) return execution;
  }
}
