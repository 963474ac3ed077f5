import { stringifyJson } from '../../../domain/json/text.js';
import { isObject, type Json, type JsonObject, valueAt } from '../../../domain/json/value.js';
import { oneOf, pattern } from '../../../domain/patterns.js';
import { type Execution, runsOf } from './execution.js';
import { isWebhookItem } from './failed-run.js';
import { failedInputOf, failedNodeOf } from './stack.js';
import { kindOf, type Node, parameter, textParameter } from './workflow.js';

/** No reply names the execution that a webhook started, so a replay is known by this header. */
const MARKER_HEADER = 'x-reprise-replay';

const OF_THE_CONNECTION = oneOf(`host, connection, keep-alive, te, trailer, upgrade, expect, transfer-encoding,
  (?:accept|content)-encoding, content-(?:length|md5), proxy-.*`);

/** These describe the original's connection and bytes, not the call. */
const STALE_HEADER = pattern({ text: `^${OF_THE_CONNECTION}$`, example: 'content-length' });

/** The call that started an execution. Its headers hold the caller's secrets. */
export interface WebhookCall {
  node: Node;
  method: string;
  item: JsonObject & { headers: JsonObject; webhookUrl: string };
}

export function webhookCallOf(execution: Execution): WebhookCall | undefined {
  for (const node of execution.workflowData?.nodes.filter((candidate) => kindOf(candidate) === 'webhook') ?? []) {
    const outputs = valueAt(runsOf(execution, node.name)[0], ['data', 'main']);
    const output = Array.isArray(outputs) ? outputs.findIndex((items) => Array.isArray(items) && items.length > 0) : -1;
    const ran = valueAt(outputs, [output, 0, 'json']);
    // While a run is under way, and after a crash, the call is only on the stack that it started with.
    const item = isWebhookItem(ran) || failedNodeOf(execution)?.name !== node.name ? ran : failedInputOf(execution)[0];
    const methods = [parameter(node, 'httpMethod') ?? 'GET'].flat();
    if (isWebhookItem(item)) return { node, item, method: String(methods[Math.max(output, 0)]) };
  }
  return undefined;
}

export function markerOf(execution: Execution): string | undefined {
  const marker = webhookCallOf(execution)?.item.headers[MARKER_HEADER];
  return typeof marker === 'string' ? marker : undefined;
}

export interface ReplayRequest {
  method: string;
  url: string;
  headers: Record<string, string>;
  body: string;
}

/** The same call with another body, or why there can be none. It goes to `baseUrl`, whatever host the original named. */
export function replayRequest(
  { node, method, item }: WebhookCall,
  body: Json,
  baseUrl: string,
  marker: string,
): ReplayRequest | string {
  const type = String(item.headers['content-type']);
  const text = /^application\/json\b/i.test(type)
    ? stringifyJson(body)
    : /^application\/x-www-form-urlencoded\b/i.test(type)
      ? formOf(body)
      : undefined;
  if (text === undefined)
    return 'The webhook was not called with JSON or a plain form, so the call cannot be made again.';
  const query = formOf(item.query ?? {});
  const path = pathOf(node, item);
  if (query === undefined || path === undefined) return "The webhook's address cannot be rebuilt from the execution.";
  const kept = Object.entries(item.headers).filter(([name]) => !STALE_HEADER.test(name));
  const headers = Object.fromEntries(kept.map(([name, value]) => [name, String(value)]));
  return {
    method,
    url: `${baseUrl}/${path}${query && `?${query}`}`,
    headers: { ...headers, 'content-type': type.replace(/;.*/, ''), [MARKER_HEADER]: marker },
    body: text,
  };
}

/** The endpoint (`webhook`), the node's id where the path has placeholders, and the path with those filled in. */
function pathOf(node: Node, item: WebhookCall['item']): string | undefined {
  const own = (textParameter(node, 'path') || String(node.webhookId)).split('/').filter(Boolean);
  const isDynamic = own.some((segment) => segment.startsWith(':'));
  const segments = item.webhookUrl
    .split('/')
    .filter(Boolean)
    .slice(-own.length - (isDynamic ? 2 : 1));
  const filled = segments.map((segment) =>
    segment.startsWith(':') ? valueAt(item.params, [segment.slice(1)]) : segment,
  );
  if (!filled.every((segment): segment is string => typeof segment === 'string' && !/^\.{0,2}$/.test(segment)))
    return undefined;
  return filled.map((segment) => encodeURIComponent(segment.toWellFormed())).join('/');
}

function formOf(fields: Json): string | undefined {
  if (!isObject(fields)) return undefined;
  const pairs = Object.entries(fields).flatMap(([name, value]) => [value].flat().map((one) => [name, one] as const));
  if (pairs.some(([, value]) => value === null || isObject(value) || Array.isArray(value))) return undefined;
  return new URLSearchParams(pairs.map(([name, value]): [string, string] => [name, String(value)])).toString();
}
