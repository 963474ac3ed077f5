import type { Target } from '../../../../config/target.js';
import { readError } from '../../../../domain/intake/read-error.js';
import { tryParseJson } from '../../../../domain/json/text.js';
import { isObject, type Json, valueAt } from '../../../../domain/json/value.js';
import { currentPayload, type Item } from '../../../../domain/recovery/item.js';
import { readReply } from '../../../../domain/reply/read.js';
import { storable } from '../../../../services/http/reply-error.js';
import { type CallContext, type CallResult, resultOf } from '../../../../services/targets/call.js';
import type { N8nError } from '../../api/errors.js';
import { callsModel } from '../../rules/effects.js';
import { type Execution, runsOf, resultOf as storedResult } from '../../rules/execution.js';
import { outputOf } from '../../rules/lineage.js';
import { CALLS, ERROR } from '../../rules/protect/companion.js';
import { type Node, parameter } from '../../rules/workflow.js';
import { rowOf } from './intake.js';

export const LOST: CallResult = {
  ok: false,
  sent: true,
  error: { code: 'ETIMEDOUT', message: 'Timed out: n8n has no result of the call, as when it stops during one' },
};

export function notSent({ message, isOutage }: N8nError): CallResult {
  return { ok: false, sent: false, error: isOutage ? { code: 'ECONNREFUSED', message } : { message } };
}

/** What the companion's execution says of the node's call. Nothing where that is not known. */
export function resultIn(
  execution: Execution,
  item: Item,
  target: Target,
  secrets: readonly string[],
  knownErrors: CallContext['knownErrors'],
): CallResult | undefined {
  const failure = (error: Json, sent: boolean): CallResult => ({
    ok: false,
    sent,
    error: storable(readError(error), secrets),
  });
  // What n8n writes into a crashed execution is about itself, and not about the call.
  if (execution.status === 'crashed') return undefined;
  const node = execution.workflowData?.nodes.find(({ name }) => isCall(name) && runsOf(execution, name).length > 0);
  if (!node) return execution.status === 'error' ? failure(storedResult(execution, 'error') ?? null, false) : undefined;
  const thrown = runsOf(execution, node.name)[0]?.error;
  const [failed] = outputOf(execution, node.name, 0, 1);
  const described = tryParseJson(String(valueAt(outputOf(execution, ERROR), [0, 'json', 'error'])));
  if (thrown || failed) return failure(thrown ?? described ?? valueAt(failed, ['json', 'error']) ?? null, true);
  if (execution.status !== 'success') return undefined;

  const rows = outputOf(execution, node.name).map((one) => valueAt(one, ['json']) ?? null);
  const reply = { status: 200, headers: {}, body: bodyIn(node, rows), ref: execution.id };
  // An app node judges its service's reply itself, and what a read brings is data.
  const { method = 'GET' } = rowOf(item).node;
  const isJudged = target.success !== undefined || (method !== 'GET' && !callsModel(node));
  const context = { sent: currentPayload(item), action: method, knownErrors, success: target.success };
  return resultOf(reply, isJudged ? readReply(reply, context) : { kind: 'delivered' }, target, secrets);
}

function isCall(name: string): boolean {
  return Object.values(CALLS).includes(name);
}

/** The reply's body, as far as it can be told from the items that the node has made of it. */
function bodyIn(node: Node, rows: Json[]): Json {
  const [row, other] = rows;
  if (other !== undefined || !isObject(row)) return rows;
  const isFull = parameter(node, 'options.response.response.fullResponse') === true;
  const text = Object.keys(row).length === 1 || isFull ? row.data : undefined;
  return typeof text === 'string' ? text : ((isFull ? row.body : row) ?? null);
}
