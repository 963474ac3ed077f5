import { valueAt } from '../../../domain/json/value.js';
import { CREDENTIAL_NAME, CREDENTIAL_TYPE, credentialIdOf, reportNodeOf } from '../rules/error-workflow.js';
import { errorWorkflowOf, type SavedWorkflow } from '../rules/workflow.js';
import { all, type N8nApi } from './api.js';
import { N8nError } from './errors.js';

/** One line of a plan. Without `run` it only tells what is left as it is. */
export interface Step {
  text: string;
  /** Lines under it. */
  details?: string[];
  /** May give one more such line. */
  run?: () => Promise<unknown>;
  /** It runs only if nothing has failed, and if it fails nothing more is run. */
  vital?: boolean;
}

export function label({ name, id }: SavedWorkflow): string {
  return `${JSON.stringify(name)} (${id})`;
}

/** Reprise's error workflow. Where someone has copied it, the one that most workflows use. */
export function findHandler(workflows: SavedWorkflow[]): SavedWorkflow | undefined {
  const users = ({ id }: SavedWorkflow): number =>
    workflows.filter((workflow) => errorWorkflowOf(workflow) === id).length;
  return workflows
    .filter((workflow) => !workflow.isArchived && reportNodeOf(workflow))
    .sort((a, b) => users(b) - users(a))[0];
}

/** Only a credential of Reprise's own name is taken, so that one which a person chose is never overwritten. */
export async function findCredential(api: N8nApi, handler: SavedWorkflow | undefined): Promise<string | undefined> {
  const node = handler && reportNodeOf(handler);
  const isOwn = valueAt(Object(node?.credentials), [CREDENTIAL_TYPE, 'name']) === CREDENTIAL_NAME;
  return credentialNamed(api, CREDENTIAL_NAME, isOwn ? credentialIdOf(node) : undefined);
}

/** `used` is one that a node has under this name. */
export async function credentialNamed(api: N8nApi, wanted: string, used?: string): Promise<string | undefined> {
  try {
    const own = (await all(api.credentials())).filter(({ name, type }) => name === wanted && type === CREDENTIAL_TYPE);
    return (own.find(({ id }) => id === used) ?? own[0])?.id;
  } catch (error) {
    // Only owners and admins may list credentials.
    if (!(error instanceof N8nError) || error.problem !== 'missing_scope') throw error;
    return used;
  }
}

/** n8n takes settings only together with the nodes, so those are read again at the last moment and sent back as they are. */
export async function setErrorWorkflow(api: N8nApi, planned: SavedWorkflow, id: string | undefined): Promise<void> {
  const workflow = await api.workflow(planned.id);
  if (errorWorkflowOf(workflow) !== errorWorkflowOf(planned))
    throw new Error('Its error workflow was changed just now.');
  await api.saveDraft(workflow, { settings: { errorWorkflow: id ?? 'DEFAULT' } });
}
