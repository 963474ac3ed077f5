import { requestSecrets } from '../../../domain/intake/request-secrets.js';
import { parseJson, stringifyJson, tryParseJson } from '../../../domain/json/text.js';
import { isObject, type Json, type JsonObject, valueAt } from '../../../domain/json/value.js';
import { MASK, maskJson, secretValues } from '../../../domain/mask/mask.js';
import { boundJson } from '../../../services/http/bound.js';
import { type Execution, resultOf, runsOf } from '../rules/execution.js';
import { isWebhookItem } from '../rules/failed-run.js';
import { lintWorkflow } from '../rules/lint/lint.js';
import { reportFor } from '../rules/report.js';
import { failedInputOf } from '../rules/stack.js';
import { asPublished, hasDraft, type Node, parameter, type SavedWorkflow, textParameter } from '../rules/workflow.js';

const ITEMS_SHOWN = 3;
const RUNS_SHOWN = 3;
const VALUE_CHARS = 4000;
/** Shorter values under a secret's name are too likely to occur elsewhere by chance. */
const SHORTEST_SECRET = 6;
const PLAIN_HEADER = /^(?:content-(?:type|length|encoding)|accept|host|user-agent)$/i;

/** As it runs in production, with lint's findings. Pinned data and static data are left out. */
export function workflowView(saved: SavedWorkflow, secrets: string[]): Json {
  const workflow = asPublished(saved);
  const { id, name, nodes, connections, settings } = workflow;
  const known = [...secrets, ...secretsOfNodes(nodes)];
  // Masking goes by the names of members, and a node's name is no such thing: "Get token" is not a secret's name.
  const links = Object.entries(connections).map(([from, outputs]) => ({ from, outputs }));
  const findings = lintWorkflow(workflow);
  const facts = { id, name, published: Boolean(saved.activeVersionId), hasDraft: hasDraft(saved), settings };
  return maskJson(asJson({ ...facts, nodes: nodes.map(nodeView), connections: links, findings }), known);
}

export function executionView(execution: Execution, n8nUrl: string, secrets: string[]): Json {
  const error = resultOf(execution, 'error');
  const runData = resultOf(execution, 'runData');
  const runs = Object.keys(isObject(runData) ? runData : {}).flatMap((node) =>
    runsOf(execution, node)
      .slice(-RUNS_SHOWN)
      .map((run) => ({ node, run, items: itemsOf(run) })),
  );
  const input = failedInputOf(execution);
  const report = error === undefined ? undefined : reportFor(execution, n8nUrl);
  const itemIndex = report?.n8n?.itemIndex;
  const failedItems = input.slice(itemIndex ?? 0).slice(0, itemIndex === undefined ? ITEMS_SHOWN : 1);

  // A secret that one node holds under its name may turn up in another with no name beside it.
  const shownItems = runs.flatMap(({ items }) => items.slice(0, ITEMS_SHOWN));
  const known = [
    ...secrets,
    ...requestSecrets(error),
    ...secretsOfNodes(execution.workflowData?.nodes ?? []),
    ...secretsOfItems([...failedItems, ...shownItems]),
  ];
  const shown = (value: unknown): Json => boundJson(maskJson(asJson(value), known), VALUE_CHARS);
  return {
    ...executionSummary(execution),
    error: shown(report?.error),
    failedNode: shown(report?.n8n?.node),
    failedItemIndex: itemIndex ?? null,
    failedInput: failedItems.map(withoutHeaders).map(shown),
    runs: runs.map(({ node, run, items }) => ({
      node: shown(node),
      status: shown(run.executionStatus),
      durationMs: shown(run.executionTime),
      items: items.length,
      firstItems: items.slice(0, ITEMS_SHOWN).map(withoutHeaders).map(shown),
    })),
  };
}

function itemsOf(run: JsonObject): Json[] {
  const outputs = valueAt(run, ['data', 'main']);
  const items = Array.isArray(outputs) ? outputs.flatMap((output) => (Array.isArray(output) ? output : [])) : [];
  return items.map((item) => valueAt(item, ['json']) ?? null);
}

export function executionSummary({
  id,
  workflowId,
  status,
  mode,
  retryOf,
  startedAt,
  stoppedAt,
}: Execution): JsonObject {
  return {
    id,
    workflowId,
    status,
    mode,
    retryOf: retryOf ?? null,
    startedAt: startedAt ?? null,
    stoppedAt: stoppedAt ?? null,
  };
}

function nodeView(node: Node): object {
  const { name, type, typeVersion, parameters, disabled, onError, retryOnFail, maxTries, credentials } = node;
  const credentialTypes = Object.keys(credentials ?? {});
  return { name, type, typeVersion, disabled, onError, retryOnFail, maxTries, credentialTypes, parameters };
}

/** A webhook's credential may be in a header of any name. */
function withoutHeaders(item: Json): Json {
  if (!isWebhookItem(item)) return item;
  const headers = Object.entries(item.headers).map(([name, value]) => [name, PLAIN_HEADER.test(name) ? value : MASK]);
  return { ...item, headers: Object.fromEntries(headers) };
}

function secretsOfNodes(nodes: Node[]): string[] {
  const table = (node: Node, pairs: string, json: string): Json => {
    const listed = parameter(node, `${pairs}.parameters`);
    if (!Array.isArray(listed)) return tryParseJson(textParameter(node, json)?.replace(/^=/, '') ?? '') ?? null;
    return Object.fromEntries(listed.filter(isObject).map(({ name, value }) => [String(name), value ?? null]));
  };
  return nodes.flatMap((node) =>
    secretsIn(node.parameters, {
      url: textParameter(node, 'url') ?? '',
      headers: table(node, 'headerParameters', 'jsonHeaders'),
      qs: table(node, 'queryParameters', 'jsonQuery'),
    }),
  );
}

function secretsOfItems(items: Json[]): string[] {
  return items.flatMap((item) =>
    secretsIn(item, isWebhookItem(item) ? { headers: item.headers, qs: item.query ?? null } : {}),
  );
}

/** In a request more names count as a credential's than in other data. */
function secretsIn(data: Json, request: JsonObject): string[] {
  return [...secretValues([data]), ...requestSecrets({ request })].filter((secret) => secret.length >= SHORTEST_SECRET);
}

/** Drops what is undefined. */
function asJson(value: unknown): Json {
  return value === undefined ? null : parseJson(stringifyJson(value), 256);
}
