import {
  CREDENTIAL_NAME,
  CREDENTIAL_TYPE,
  credentialIdOf,
  displacedBy,
  ERROR_WORKFLOW_NAME,
  errorWorkflow,
  isUnedited,
  reportNodeOf,
  withDisplaced,
} from '../rules/error-workflow.js';
import { errorWorkflowFault } from '../rules/lint/error-handling.js';
import { asPublished, errorWorkflowOf, hasErrorTrigger, type Node, type SavedWorkflow } from '../rules/workflow.js';
import type { N8nApi } from './api.js';
import { findCredential, findHandler, label, type Step, setErrorWorkflow } from './steps.js';

export interface ConnectOptions {
  /** Reprise's address as n8n reaches it. */
  repriseUrl: string;
  /** Asked for only when the plan is carried out. */
  intakeToken: () => string;
  replace: boolean;
}

/** What earlier steps have found or made, for the later ones. */
export interface Made {
  credentialId?: string;
  handlerId?: string;
}

/** The steps that make `chosen` report their failures to Reprise. Making the plan changes nothing. */
export async function planConnect(
  api: N8nApi,
  workflows: SavedWorkflow[],
  chosen: SavedWorkflow[],
  options: ConnectOptions,
): Promise<{ steps: Step[]; made: Made }> {
  const handler = findHandler(workflows);
  const made: Made = { credentialId: await findCredential(api, handler), handlerId: handler?.id };
  const byId = new Map(workflows.map((workflow) => [workflow.id, workflow]));
  const steps = [
    credentialStep(api, made, options),
    handlerStep(api, handler, made, options.repriseUrl),
    ...chosen.map((workflow) => workflowStep(api, workflow, made, options.replace, byId)),
  ];
  return { steps, made };
}

/** n8n never gives a credential's value back, so an existing one is always set anew. */
function credentialStep(api: N8nApi, made: Made, { intakeToken }: ConnectOptions): Step {
  return {
    text: `${made.credentialId ? 'Put the intake token into' : 'Create'} the credential "${CREDENTIAL_NAME}"`,
    vital: true,
    run: async () => {
      const content = {
        name: CREDENTIAL_NAME,
        type: CREDENTIAL_TYPE,
        data: { name: 'Authorization', value: `Bearer ${intakeToken()}` },
      };
      const saved = await (made.credentialId
        ? api.updateCredential(made.credentialId, content)
        : api.createCredential(content));
      made.credentialId = saved.id;
    },
  };
}

function handlerStep(api: N8nApi, handler: SavedWorkflow | undefined, made: Made, repriseUrl: string): Step {
  const url = `${repriseUrl}/v1/failures`;
  if (!handler) {
    const run = async (): Promise<void> => {
      const { id, versionId } = await api.createWorkflow(errorWorkflow(repriseUrl, made.credentialId));
      made.handlerId = id;
      await api.publish(id, versionId);
    };
    return {
      text: `Create and publish the error workflow "${ERROR_WORKFLOW_NAME}", which posts to ${url}`,
      vital: true,
      run,
    };
  }
  const live = reportNodeOf(asPublished(handler));
  const query = /\?.*/.exec(String(live?.parameters.url))?.[0] ?? '';
  const isCurrent =
    live?.parameters.url === url + query && made.credentialId && credentialIdOf(live) === made.credentialId;
  if (handler.activeVersionId && isCurrent)
    return { text: `The error workflow ${label(handler)} already posts to ${url}` };
  if (handler.versionId !== handler.activeVersionId && !isUnedited(handler)) {
    throw new Error(
      `The error workflow ${label(handler)} has unpublished edits. Publish them or delete it, then connect again.`,
    );
  }
  const run = async (): Promise<void> => {
    const credentials = { [CREDENTIAL_TYPE]: { id: made.credentialId, name: CREDENTIAL_NAME } };
    const aimed = (node: Node): Node => ({
      ...node,
      parameters: { ...node.parameters, url: url + query },
      credentials,
    });
    const nodes = handler.nodes.map((node) => (node === reportNodeOf(handler) ? aimed(node) : node));
    await api.publish(handler.id, (await api.saveDraft(handler, { nodes })).versionId);
  };
  return { text: `Make the error workflow ${label(handler)} post to ${url}, and publish it`, vital: true, run };
}

function workflowStep(
  api: N8nApi,
  workflow: SavedWorkflow,
  made: Made,
  replace: boolean,
  workflows: Map<string, SavedWorkflow>,
): Step {
  const current = errorWorkflowOf(workflow);
  if (workflow.isArchived) return { text: `Leave ${label(workflow)}: it is archived` };
  if (current !== undefined && current === made.handlerId) return { text: `${label(workflow)} is already connected` };
  const other = current === undefined ? undefined : workflows.get(current);
  const existing = other ? label(other) : current;
  if (!replace && current !== undefined) {
    const fault = errorWorkflowFault(current, { workflows, complete: true });
    return {
      text: `Leave ${label(workflow)}: it has the error workflow ${existing}${fault ? `, which ${fault}` : ''}. Use --replace to change that`,
    };
  }
  if (!replace && hasErrorTrigger(workflow)) {
    return { text: `Leave ${label(workflow)}: it has an Error Trigger of its own. Use --replace to connect it` };
  }
  const run = async (): Promise<void> => {
    const handlerId = made.handlerId ?? '';
    const handler = await api.workflow(handlerId);
    const displaced = displacedBy(handler);
    // Noted first, so that an interruption cannot lose what `disconnect` must restore.
    if (displaced.get(workflow.id) !== current) {
      if (current === undefined) displaced.delete(workflow.id);
      else displaced.set(workflow.id, current);
      await api.saveDraft(handler, { staticData: withDisplaced(handler, displaced) });
    }
    await setErrorWorkflow(api, workflow, handlerId);
  };
  return { text: `Connect ${label(workflow)}${existing ? `, in place of ${existing}` : ''}`, run };
}
