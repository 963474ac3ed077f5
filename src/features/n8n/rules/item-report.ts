import { readError } from '../../../domain/intake/read-error.js';
import { memberText, memberTexts, type Reading, requireError } from '../../../domain/intake/shape.js';
import { isObject, type JsonObject, valueAt } from '../../../domain/json/value.js';
import { n8nOrigin } from './origin.js';

const LOST = 'n8n sent the error without the item, as it does when a Code node that runs once for all items fails.';

/** Reads an item from a node's error output: its own fields, with n8n's `error` and `details` laid over them. */
export function readBareItem(item: JsonObject, text: string, errorField = 'error'): Reading {
  const { error: posted, details, ...value } = item;
  const postedError = requireError(posted, errorField);
  const members = [...memberTexts(text)]
    .filter(({ key }) => key !== 'error' && key !== 'details')
    .map((member) => `${member.keyText}:${member.text}`);
  // An item may have a `details` of its own, which says nothing about the error.
  const fromDetails = isObject(details) && 'httpCode' in details ? readError(details) : {};
  return {
    error: { ...fromDetails, ...readError(postedError) },
    postedError,
    ...(members.length > 0 ? { payload: { text: `{${members.join(',')}}`, value } } : { payloadDoubt: LOST }),
    facts: { n8n: n8nOrigin('item', { itemIndex: valueAt(details, ['context', 'itemIndex']) }) },
  };
}

export function isEnvelope(body: JsonObject): body is JsonObject & { failure: JsonObject } {
  const hasOrigin = ['executionId', 'workflowId', 'workflowName'].some((key) => key in body);
  return body.error === undefined && isObject(body.failure) && hasOrigin;
}

/** Reads an error output's item that the sending node wrapped with its origin, and perhaps with the clean `input`. */
export function readEnvelope(body: JsonObject & { failure: JsonObject }, text: string): Reading {
  const { executionId, executionUrl, workflowId, workflowName, node, input = null } = body;
  const item = readBareItem(body.failure, memberText(text, 'failure'), 'failure.error');
  const itemIndex = item.facts?.n8n?.itemIndex ?? body.itemIndex;
  const n8n = n8nOrigin('item', { executionId, executionUrl, workflowId, workflowName, node, itemIndex });
  if (input === null) return { ...item, facts: { n8n } };
  return {
    ...item,
    facts: { n8n },
    payload: { text: memberText(text, 'input'), value: input },
    payloadDoubt: undefined,
  };
}
