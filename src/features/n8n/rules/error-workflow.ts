import { isObject, valueAt } from '../../../domain/json/value.js';
import { sameJson } from '../../../domain/repair/diff.js';
import type { Node, Workflow } from './workflow.js';

export const ERROR_WORKFLOW_NAME = 'Reprise: report failures';
export const CREDENTIAL_NAME = 'Reprise intake token';
export const CREDENTIAL_TYPE = 'httpHeaderAuth';

/** Marks the workflow as Reprise's, whatever it is renamed to. */
const REPORT_NODE_ID = '5e9c1f0a-7b3d-4c62-9a41-0d8e6f2b7c15';
const REPORT_NODE_NAME = 'Report to Reprise';

/** The workflow that posts each Error Trigger report to Reprise. */
export function errorWorkflow(
  repriseUrl: string,
  credentialId?: string,
): Pick<Workflow, 'nodes' | 'connections' | 'settings'> & { name: string } {
  const trigger: Node = {
    id: 'c2a7d4e1-38f5-4b09-8d76-51b0e9a3f4c8',
    name: 'Error Trigger',
    type: 'n8n-nodes-base.errorTrigger',
    typeVersion: 1,
    position: [0, 0],
    parameters: {},
  };
  const report: Node = {
    id: REPORT_NODE_ID,
    name: REPORT_NODE_NAME,
    type: 'n8n-nodes-base.httpRequest',
    typeVersion: 4.2,
    position: [240, 0],
    parameters: {
      method: 'POST',
      url: `${repriseUrl}/v1/failures`,
      authentication: 'genericCredentialType',
      genericAuthType: CREDENTIAL_TYPE,
      sendBody: true,
      specifyBody: 'json',
      jsonBody: '={{ JSON.stringify($json) }}',
      options: { timeout: 10_000 },
    },
    ...(credentialId && { credentials: { [CREDENTIAL_TYPE]: { id: credentialId, name: CREDENTIAL_NAME } } }),
    retryOnFail: true,
    maxTries: 5,
    waitBetweenTries: 5000,
    notes: 'Reprise takes a repeated report as a duplicate.\nreprise-ignore: unsafe-retry',
  };
  return {
    name: ERROR_WORKFLOW_NAME,
    nodes: [trigger, report],
    connections: { [trigger.name]: { main: [[{ node: report.name, type: 'main', index: 0 }]] } },
    settings: {
      executionOrder: 'v1',
      // A report can hold secrets, so one that was delivered is not kept a second time.
      saveDataSuccessExecution: 'none',
      // By default n8n drops the failures of other users' and projects' workflows.
      callerPolicy: 'any',
    },
  };
}

/** The node that posts to Reprise, where this is Reprise's error workflow. An import in the editor renews its id. */
export function reportNodeOf({ name, nodes }: Workflow): Node | undefined {
  return nodes.find(
    (node) => node.id === REPORT_NODE_ID || (name === ERROR_WORKFLOW_NAME && node.name === REPORT_NODE_NAME),
  );
}

export function credentialIdOf(node: Node | undefined): string | undefined {
  const id = isObject(node?.credentials) ? valueAt(node.credentials, [CREDENTIAL_TYPE, 'id']) : undefined;
  return typeof id === 'string' ? id : undefined;
}

/** Whether the draft does just what Reprise's own does, so that publishing it publishes nobody's work. */
export function isUnedited({ nodes, connections }: Workflow): boolean {
  const own = errorWorkflow('');
  const essence = (list: Node[]) =>
    list.map(({ name, type, disabled, parameters }) => ({
      name,
      type,
      off: Boolean(disabled),
      parameters: { ...parameters, url: '' },
    }));
  return sameJson(essence(nodes), essence(own.nodes)) && sameJson(connections, own.connections);
}

/** The error workflows that `connect --replace` displaced, by workflow id. They are kept in n8n, for any later `disconnect`. */
export function displacedBy(handler: Workflow | undefined): Map<string, string> {
  const record = valueAt(handler?.staticData, ['repriseDisplaced']);
  return new Map(Object.entries(isObject(record) ? record : {}).map(([id, previous]) => [id, String(previous)]));
}

export function withDisplaced({ staticData }: Workflow, displaced: Map<string, string>): Workflow['staticData'] {
  return { ...(isObject(staticData) && staticData), repriseDisplaced: Object.fromEntries(displaced) };
}
