import { z } from 'zod';
import { isObject, type Json, type JsonObject, valueAt } from '../../../domain/json/value.js';

const jsonObject = z.custom<JsonObject>(isObject, 'must be an object');
const orEmpty = jsonObject.nullish().transform((given): JsonObject => given ?? {});
export const idSchema = z.union([z.string(), z.number()]).transform(String);

/** Loose, because a workflow is saved back with every field that n8n gave its nodes. */
export const nodeSchema = z.looseObject({
  name: z.string('must be text'),
  type: z.string('must be text'),
  typeVersion: z.coerce.number('must be a number').default(1),
  parameters: orEmpty,
});

const graphFields = { nodes: z.array(nodeSchema, 'must be a list'), connections: orEmpty };

export const workflowSchema = z.object({
  ...graphFields,
  id: idSchema.nullish(),
  name: z.string().nullish(),
  settings: orEmpty,
  staticData: z.custom<Json>().optional(),
  isArchived: z.boolean().nullish(),
  /** The draft. */
  versionId: z.string().nullish(),
  /** What is live: null where nothing is, and absent in exports from before n8n had drafts. */
  activeVersionId: z.string().nullish(),
  activeVersion: z.object(graphFields).nullish(),
});

export type Node = z.output<typeof nodeSchema>;
export type Workflow = z.output<typeof workflowSchema>;

/** A workflow that lives in an instance. */
export const savedWorkflowSchema = workflowSchema.extend({ id: idSchema, name: z.string(), versionId: z.string() });
export type SavedWorkflow = z.output<typeof savedWorkflowSchema>;

/** A node's type less its package: `httpRequest`. */
export function kindOf(node: Node): string {
  return node.type.slice(node.type.lastIndexOf('.') + 1);
}

export function isLoop(node: Node): boolean {
  return kindOf(node) === 'splitInBatches';
}

/** A parameter by its dotted path. */
export function parameter(node: Node, path: string): Json | undefined {
  return valueAt(node.parameters, path.split('.'));
}

export function textParameter(node: Node, path: string): string | undefined {
  const value = parameter(node, path);
  return typeof value === 'string' ? value : undefined;
}

/** Code parameters, in every version of the nodes that have one. */
const CODE_PARAMETERS = ['jsCode', 'pythonCode', 'functionCode'];

export function codeOf(node: Node): string | undefined {
  const python = textParameter(node, 'language')?.startsWith('python') ? textParameter(node, 'pythonCode') : undefined;
  return python ?? CODE_PARAMETERS.map((name) => textParameter(node, name)).find((code) => code !== undefined);
}

export function hasDraft({ versionId, activeVersionId }: Workflow): boolean {
  return Boolean(activeVersionId) && versionId !== activeVersionId;
}

/** The workflow as it runs in production, or its draft where it is not published. */
export function asPublished<T extends Workflow>(workflow: T): T {
  return { ...workflow, ...workflow.activeVersion };
}

/** The editor writes `DEFAULT` for "none". */
export function errorWorkflowOf({ settings: { errorWorkflow } }: Workflow): string | undefined {
  const id = typeof errorWorkflow === 'string' || typeof errorWorkflow === 'number' ? String(errorWorkflow) : '';
  return id === '' || id === 'DEFAULT' ? undefined : id;
}

export function hasErrorTrigger({ nodes }: Workflow): boolean {
  return nodes.some((node) => kindOf(node) === 'errorTrigger' && !node.disabled);
}
