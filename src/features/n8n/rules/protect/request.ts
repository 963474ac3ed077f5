import { isObject, type JsonObject } from '../../../../domain/json/value.js';
import { kindOf, type Node, parameter } from '../workflow.js';

/** The parts of an HTTP Request node that a retry may set: its idempotency key and its body. */

/** A key made of these would be another one in a later run. */
const CHANGES_WITH_THE_RUN = /\$(?:execution|itemIndex|runIndex|position|now|today)\b|random|uuid\(|Date/i;

function headersOf(node: Node): JsonObject[] {
  const headers = parameter(node, 'sendHeaders') ? parameter(node, 'headerParameters.parameters') : [];
  return Array.isArray(headers) ? headers.filter(isObject) : [];
}

/** Headers that are given as JSON are one text, in which none can be set. */
export function canCarryKey(node: Node): boolean {
  return (
    kindOf(node) === 'httpRequest' && !(parameter(node, 'sendHeaders') && parameter(node, 'specifyHeaders') === 'json')
  );
}

export function keyHeaderOf(node: Node): JsonObject | undefined {
  return canCarryKey(node) ? headersOf(node).find(({ name }) => /idempoten/i.test(String(name))) : undefined;
}

/** Whether it sends a key that is the same whenever it runs for the same row. */
export function hasLastingKey(node: Node): boolean {
  const value = keyHeaderOf(node)?.value;
  return value !== undefined && !CHANGES_WITH_THE_RUN.test(String(value));
}

export function withKey(node: Node, value: string): Node {
  if (!canCarryKey(node)) return node;
  const own = keyHeaderOf(node);
  const parameters = [
    ...headersOf(node).filter((header) => header !== own),
    { name: own?.name ?? 'Idempotency-Key', value },
  ];
  return {
    ...node,
    parameters: { ...node.parameters, sendHeaders: true, specifyHeaders: 'keypair', headerParameters: { parameters } },
  };
}

/** A custom credential may add to the body, which must then stay in n8n. */
export function sendsJson(node: Node): boolean {
  const isJson = parameter(node, 'sendBody') === true && (parameter(node, 'contentType') ?? 'json') === 'json';
  return kindOf(node) === 'httpRequest' && isJson && parameter(node, 'genericAuthType') !== 'httpCustomAuth';
}

export function withBody(node: Node, jsonBody: string): Node {
  const { bodyParameters: _, ...parameters } = node.parameters;
  return { ...node, parameters: { ...parameters, specifyBody: 'json', jsonBody } };
}
