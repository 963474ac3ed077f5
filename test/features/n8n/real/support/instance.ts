import { setTimeout as sleep } from 'node:timers/promises';
import { inject } from 'vitest';
import { all, N8nApi } from '../../../../../src/features/n8n/api/api.js';
import { executionsAfter } from '../../../../../src/features/n8n/api/inspect.js';
import { n8nSchema } from '../../../../../src/features/n8n/config.js';
import { json, serve } from '../../../../services/loopback.js';
import { until } from '../../../../support/until.js';
import { flow } from '../../rules/build.js';
import { createKey } from './server.js';

export const n8n = inject('n8n');
export const apiWith = (settings = {}) =>
  new N8nApi(n8nSchema.parse({ url: n8n.url, apiKey: n8n.apiKey, ...settings }));
export const api = apiWith();
export const keyWith = (scopes: string[]) => createKey(n8n.url, n8n.cookie, scopes);

export async function save(nodes, options = {}, on = api) {
  const { name, connections, settings } = flow(nodes, options);
  return on.createWorkflow({ name, nodes, connections, settings: { executionOrder: 'v1', ...settings } });
}

/** Publishes a workflow and gives the means to call its webhook. */
export async function deploy(nodes, options = {}, on = api, prepare = async (saved) => saved) {
  const workflow = await prepare(await save(nodes, options, on));
  await on.publish(workflow.id, workflow.versionId);
  const hook = nodes.find(({ name }) => name === 'Webhook');
  const isDynamic = hook?.parameters.path.includes(':');
  const base = `${on.connection.url}/webhook/${isDynamic ? `${hook.webhookId}/` : ''}`;

  /** Publishing is asynchronous, and until it is done the webhook answers 404. */
  const call = async (body = {}, { path = hook.parameters.path, headers = {}, ...init } = {}) => {
    const request = {
      method: 'POST',
      headers: { 'content-type': 'application/json', ...headers },
      body: JSON.stringify(body),
      ...init,
    };
    for (let tries = 0; ; tries++) {
      const reply = await fetch(base + path, request);
      if (reply.status !== 404 || tries === 300) return reply;
      await sleep(100);
    }
  };
  /** Calls it and returns the execution once that has stopped. */
  const run = async (body = {}, init = {}) => {
    const earlier = (await all(on.executions({ workflowId: workflow.id })))[0]?.id ?? '0';
    await call(body, init);
    return stopped(workflow.id, earlier, on);
  };
  return { ...workflow, call, run };
}

export async function stopped(workflowId: string, afterId = '0', on = api) {
  const next = async () => (await executionsAfter(on, workflowId, afterId))[0];
  await until(next, (execution) => /success|error|waiting|crashed/.test(execution?.status ?? ''));
  return on.execution((await next()).id);
}

type Reply = number | { status: number; body: object };

/** An outside service. `status` decides each reply from the request's path and body, and may be changed. */
export async function service(status: (request: { path: string; body }) => Reply | Promise<Reply> = () => 200) {
  const control = { status };
  const { url, requests } = await serve(async (response, request) => {
    const body = request.body ? JSON.parse(request.body) : {};
    const code = await control.status({ path: request.url, body });
    if (typeof code === 'object') return json(code.status, code.body)(response, request);
    json(code, code < 300 ? body : { message: `Refused with ${code}` })(response, request);
  });
  const bodies = (path?: string) =>
    requests.filter(({ url }) => !path || url === path).map(({ body }) => JSON.parse(body || '{}'));
  return Object.assign(control, { url, requests, bodies });
}

/** A reply that a service holds back until the test gives its status. */
export function gate() {
  let release: (status: number) => void;
  const held = new Promise<number>((resolve) => {
    release = resolve;
  });
  return { held, release };
}
