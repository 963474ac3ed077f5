import { randomUUID } from 'node:crypto';
import { siteOf } from '../../../../src/features/n8n/rules/protect/site.js';
import { withProtection } from '../../../../src/features/n8n/rules/protect/wiring.js';
import { workflowSchema } from '../../../../src/features/n8n/rules/workflow.js';

const VERSIONS = {
  webhook: 2.1,
  httpRequest: 4.2,
  set: 3.4,
  code: 2,
  if: 2.2,
  splitInBatches: 3,
  respondToWebhook: 1.4,
  wait: 1.1,
  executeWorkflow: 1.2,
  executeWorkflowTrigger: 1.1,
  postgres: 2.6,
};

export function node(name: string, kind: string, parameters = {}, rest = {}) {
  const type = kind.includes('.') ? kind : `n8n-nodes-base.${kind}`;
  return { id: randomUUID(), name, type, typeVersion: VERSIONS[kind] ?? 1, position: [0, 0], parameters, ...rest };
}

export const webhook = (parameters = {}, rest = {}) =>
  node(
    'Webhook',
    'webhook',
    { httpMethod: 'POST', path: randomUUID(), options: {}, ...parameters },
    { webhookId: randomUUID(), ...rest },
  );

export const split = () => node('Split', 'splitOut', { fieldToSplitOut: 'body.items', options: {} });

export const get = (name: string, url: string, parameters = {}, rest = {}) =>
  node(name, 'httpRequest', { url, options: {}, ...parameters }, rest);

/** Posts the item, or the body of a webhook's item. */
export const post = (name: string, url: string, parameters = {}, rest = {}) =>
  get(
    name,
    url,
    {
      method: 'POST',
      sendBody: true,
      specifyBody: 'json',
      jsonBody: '={{ JSON.stringify($json.body ?? $json) }}',
      ...parameters,
    },
    rest,
  );

export const put = (name: string, url: string) => post(name, url, { method: 'PUT' });

export const set = (name: string, expression: string) =>
  node(name, 'set', { mode: 'raw', jsonOutput: `={{ ${expression} }}`, options: {} });

export const code = (name: string, jsCode: string) => node(name, 'code', { jsCode });

export const respond = (respondWith: string, responseBody: string, options = {}) =>
  node('Respond', 'respondToWebhook', { respondWith, responseBody, options });

export const condition = (
  type: string,
  operation: string,
  typeValidation: string,
  version = 2,
  leftValue = '={{ $json.body.value }}',
) =>
  node('If', 'if', {
    conditions: {
      combinator: 'and',
      options: { version, typeValidation, caseSensitive: true, leftValue: '' },
      conditions: [
        { id: 'a', leftValue, rightValue: 5, operator: { type, operation, singleValue: type === 'boolean' } },
      ],
    },
    looseTypeValidation: typeValidation === 'loose',
    options: {},
  });

/** Wires are `From > To`, or `From:1 > To:1` for another output and input. With none, the nodes form a chain. */
export function flow(nodes, { wires = undefined as string[] | undefined, ...rest } = {}) {
  const connections = {};
  for (const wire of wires ?? nodes.slice(1).map((to, index) => `${nodes[index].name} > ${to.name}`)) {
    const [, from, output = 0, to, input = 0] = /^(.+?)(?::(\d))? > (.+?)(?::(\d))?$/.exec(wire) ?? [];
    connections[from] ??= { main: [] };
    while (connections[from].main.length <= Number(output)) connections[from].main.push([]);
    connections[from].main[output].push({ node: to, type: 'main', index: Number(input) });
  }
  return workflowSchema.parse({ name: `Flow ${randomUUID().slice(0, 8)}`, nodes, connections, ...rest });
}

/** With every HTTP Request protected, whether or not that is safe. */
export function protectedFlow(nodes, options = {}) {
  const plain = flow(nodes, options);
  const sites = plain.nodes.filter(({ type }) => type.endsWith('httpRequest')).map((one) => siteOf(plain, one));
  return { ...plain, ...withProtection(plain, sites, { url: 'https://reprise.example/v1/n8n/rows' }) };
}
