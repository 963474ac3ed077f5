import { setTimeout as sleep } from 'node:timers/promises';
import { CREDENTIAL_NAME, credentialIdOf, displacedBy } from '../rules/error-workflow.js';
import { asPublished, errorWorkflowOf, type SavedWorkflow } from '../rules/workflow.js';
import type { N8nApi } from './api.js';
import { N8nError } from './errors.js';
import { findCredential, findHandler, label, type Step, setErrorWorkflow } from './steps.js';

/** The steps that undo `connect` for `chosen`. With the last workflow, the error workflow and the credential go too. */
export async function planDisconnect(
  api: N8nApi,
  workflows: SavedWorkflow[],
  chosen: SavedWorkflow[],
): Promise<Step[]> {
  const handler = findHandler(workflows);
  const connected = workflows.filter((workflow) => handler && errorWorkflowOf(workflow) === handler.id);
  const displaced = displacedBy(handler);
  const leaving = connected.filter((workflow) => chosen.includes(workflow));
  const steps = leaving.map((workflow): Step => {
    const previous = displaced.get(workflow.id);
    if (workflow.isArchived)
      return { text: `Leave ${label(workflow)}: n8n does not let an archived workflow be changed` };
    return {
      text: `Disconnect ${label(workflow)}${previous ? `, and give it back the error workflow ${previous}` : ''}`,
      run: () => setErrorWorkflow(api, workflow, previous),
    };
  });
  if (connected.some((workflow) => !workflow.isArchived && !leaving.includes(workflow))) return steps;

  if (handler)
    steps.push({
      text: `Delete the error workflow ${label(handler)}`,
      vital: true,
      run: () => deleteWorkflow(api, handler),
    });
  const credentialId = await findCredential(api, handler);
  if (credentialId === undefined) return steps;
  const user = workflows.find(
    (workflow) =>
      workflow !== handler &&
      [...workflow.nodes, ...asPublished(workflow).nodes].some((node) => credentialIdOf(node) === credentialId),
  );
  if (user) return [...steps, { text: `Keep the credential "${CREDENTIAL_NAME}": ${label(user)} uses it` }];
  return [
    ...steps,
    { text: `Delete the credential "${CREDENTIAL_NAME}"`, vital: true, run: () => api.deleteCredential(credentialId) },
  ];
}

/** Unpublishing goes on after n8n has answered, and until it is done a delete gets 409. */
export async function deleteWorkflow(api: N8nApi, { id, activeVersionId }: SavedWorkflow): Promise<void> {
  if (activeVersionId) await api.unpublish(id);
  const deadline = Date.now() + api.connection.timeout;
  for (;;) {
    try {
      return await api.deleteWorkflow(id);
    } catch (error) {
      if (!(error instanceof N8nError) || error.status !== 409 || Date.now() > deadline) throw error;
      await sleep(250);
    }
  }
}
