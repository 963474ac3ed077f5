import { setTimeout as sleep } from 'node:timers/promises';
import type { Json } from '../../../domain/json/value.js';
import { sameJson } from '../../../domain/repair/diff.js';
import { isSuccess, send } from '../../../services/http/send.js';
import { mapRepair } from '../rules/map-repair.js';
import { type Repeat, repeatsOnRerun } from '../rules/repeats.js';
import { markerOf, type ReplayRequest, replayRequest, type WebhookCall, webhookCallOf } from '../rules/webhook-call.js';
import { asPublished, parameter, type SavedWorkflow, textParameter } from '../rules/workflow.js';
import type { N8nApi } from './api.js';
import { N8nError, orMissing } from './errors.js';
import { childrenOf, executionsAfter, type RunState, stateOf } from './inspect.js';

/** Finds a replay's execution again. It holds no data or secret: commit it before the call is made. */
export interface ReplayTicket {
  workflowId: string;
  marker: string;
  /** The replay is later than this execution. */
  afterId: string;
}

export interface Replay {
  ticket: ReplayTicket;
  /** Holds the original caller's secrets, so it is neither stored nor logged. */
  request: ReplayRequest;
  /** A replay runs the whole workflow, so this has the earlier nodes too. */
  repeats: Repeat[];
  /** Only with `lastNode` does the reply tell how the run ended. */
  responseMode: string;
}

export type ReplayResult =
  | { kind: 'ran'; now: RunState }
  /** The reply shows that it succeeded, but the workflow saves no successful executions. */
  | { kind: 'succeeded_unsaved' }
  | { kind: 'refused'; reason: string }
  /** It may have run. `findReplay` can be asked again. */
  | { kind: 'unknown'; reason: string };

const FIRST_POLL_MS = 100;
const LONGEST_POLL_MS = 2000;

/** Builds the call that started an execution, with a repair of its failed item carried into the body. Sends nothing. */
export async function prepareReplay(
  api: N8nApi,
  executionId: string,
  { before, after, marker }: { before: Json; after: Json; marker: string },
): Promise<{ ok: true; replay: Replay } | { ok: false; reason: string }> {
  const no = (reason: string) => ({ ok: false, reason }) as const;
  const execution = await orMissing(api.execution(executionId));
  if (!execution) return no('n8n no longer has the execution.');
  const call = webhookCallOf(execution);
  if (!call) return no('The execution was not started by a Webhook node, and a retry cannot change its data.');
  const body = mapRepair(call.item.body ?? null, before, after);
  if (body === undefined) return no("The repaired fields cannot be told in the webhook's body.");
  const request = replayRequest(call, body, api.connection.webhookUrl ?? api.connection.url, marker);
  if (typeof request === 'string') return no(request);

  const { workflowId } = execution;
  const listener = listenerIn(await orMissing(api.workflow(workflowId)), call);
  if (!listener) return no('The workflow is no longer published with that webhook.');
  const { value: newest } = await api.executions({ workflowId, limit: 1 }).next();
  return {
    ok: true,
    replay: {
      ticket: { workflowId, marker, afterId: newest?.id ?? executionId },
      request,
      repeats: repeatsOnRerun(execution, await childrenOf(api, execution)),
      responseMode: textParameter(listener, 'responseMode') ?? 'onReceived',
    },
  };
}

/** Otherwise the path may belong to another workflow by now. */
function listenerIn(
  workflow: SavedWorkflow | undefined,
  { node, method }: WebhookCall,
): WebhookCall['node'] | undefined {
  if (!workflow?.activeVersionId) return undefined;
  return asPublished(workflow).nodes.find(
    (other) =>
      other.type === node.type &&
      !other.disabled &&
      sameJson(parameter(other, 'path'), parameter(node, 'path')) &&
      [parameter(other, 'httpMethod') ?? (parameter(other, 'multipleMethods') ? ['GET', 'POST'] : 'GET')]
        .flat()
        .includes(method),
  );
}

/** Makes the call once and follows its run for up to `runTimeout`. Throws an N8nError only where nothing was sent. */
export async function sendReplay(api: N8nApi, { ticket, request, responseMode }: Replay): Promise<ReplayResult> {
  const deadline = Date.now() + api.connection.runTimeout;
  const exchange = await send(request, api.connection.runTimeout, { mayLeave: api.connection.mayLeave });
  if (!exchange.ok && !exchange.sent) {
    const { code } = exchange.error;
    throw new N8nError('unreachable', `Cannot reach n8n's webhooks at ${new URL(request.url).origin} (${code}).`, {
      code,
      sent: false,
    });
  }
  const status = exchange.ok ? exchange.reply.status : undefined;
  try {
    const now = await follow(api, ticket, deadline);
    if (now) return { kind: 'ran', now };
  } catch (error) {
    if (error instanceof N8nError) return { kind: 'unknown', reason: error.message };
    throw error;
  }
  if (status !== undefined && responseMode === 'lastNode' && isSuccess(status)) return { kind: 'succeeded_unsaved' };
  // A Respond to Webhook node can send these too, from a run that was not saved.
  if (responseMode !== 'responseNode' && (status === 401 || status === 403 || status === 404))
    return { kind: 'refused', reason: `The webhook answered ${status} and started no run.` };
  const answer = status === undefined ? 'did not answer' : `answered ${status}`;
  return {
    kind: 'unknown',
    reason: `The webhook ${answer}, and n8n has no execution for the call. The workflow may not save them.`,
  };
}

async function follow(api: N8nApi, ticket: ReplayTicket, deadline: number): Promise<RunState | undefined> {
  // One that is between two states can be in neither of n8n's lists, so a miss is checked once more.
  let now = (await findReplay(api, ticket)) ?? (await sleep(LONGEST_POLL_MS / 2).then(() => findReplay(api, ticket)));
  for (
    let pause = FIRST_POLL_MS;
    now?.state === 'running' && Date.now() + pause < deadline;
    pause = Math.min(2 * pause, LONGEST_POLL_MS)
  ) {
    await sleep(pause);
    const execution = await orMissing(api.execution(now.executionId));
    now = execution && (await stateOf(api, execution));
  }
  return now;
}

/** The run that a replay started, in any response mode. Undefined where n8n has none. */
export async function findReplay(
  api: N8nApi,
  { workflowId, marker, afterId }: ReplayTicket,
): Promise<RunState | undefined> {
  for (const { id, mode } of await executionsAfter(api, workflowId, afterId)) {
    const execution = mode === 'webhook' ? await orMissing(api.execution(id)) : undefined;
    if (execution && markerOf(execution) === marker) return stateOf(api, execution);
  }
  return undefined;
}
