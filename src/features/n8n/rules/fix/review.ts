import { z } from 'zod';
import { isObject, type Json, type JsonObject, valueAt } from '../../../../domain/json/value.js';
import { maskJson, UnmaskError, unmask } from '../../../../domain/mask/mask.js';
import { type Difference, diffPayloads, sameJson } from '../../../../domain/repair/diff.js';
import { parsePointer } from '../../../../domain/repair/pointer.js';
import { type Finding, lintWorkflow } from '../lint/lint.js';
import { withValue } from '../map-repair.js';
import { scriptsOf } from '../parameters.js';
import type { Node, Workflow } from '../workflow.js';
import { type Callout, calloutsFor } from './callouts.js';

/** One edit to a node's parameters, whose secrets its author has seen masked. */
export const parameterChangeSchema = z.strictObject({
  node: z.string().min(1),
  /** A JSON Pointer into the parameters, such as `/options/timeout`. */
  path: z.string().regex(/^(?:\/[^/]+){1,16}$/, 'must be a JSON Pointer into the parameters, such as /url'),
  /** Left out, the parameter is removed. */
  value: z.json().optional(),
});
export type ParameterChange = z.output<typeof parameterChangeSchema>;

export type FixReview =
  /** `nodes` is unmasked, for saving. `diff` and `callouts` are masked, for showing. */
  | { ok: true; nodes: Node[]; diff: (Difference & { node: string })[]; callouts: Callout[] }
  /** Each says what to do differently, so it can go back to the author. */
  | { ok: false; problems: string[] };

/** These choose the credential, or where it may go. */
const CREDENTIAL_PARAMETERS = [
  'authentication',
  'genericAuthType',
  'nodeCredentialType',
  'provideSslCertificates',
  'credentials',
  'allowUnauthorizedCerts',
  'options.allowUnauthorizedCerts',
  'options.sendCredentialsOnCrossOriginRedirect',
];

class Refusal extends Error {}

/** Works out what the changes would do, and refuses those that touch a credential or add a lint finding. */
export function reviewFix(workflow: Workflow, changes: ParameterChange[]): FixReview {
  const problems = [...new Set(changes.map(({ node }) => node))]
    .filter((name) => !workflow.nodes.some((node) => node.name === name))
    .map((name) => `The workflow has no node "${name}".`);
  const pairs = workflow.nodes.map((before) => {
    const own = changes.filter(({ node }) => node === before.name);
    try {
      return { before, after: own.length > 0 ? changed(before, own) : before };
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      problems.push(`"${before.name}": ${error.message}`);
      return { before, after: before };
    }
  });
  if (problems.length > 0) return { ok: false, problems };

  const nodes = pairs.map(({ after }) => after);
  const edited = pairs.filter(({ before, after }) => !sameJson(before.parameters, after.parameters));
  if (edited.length === 0) return { ok: false, problems: ['The changes leave the workflow as it is.'] };
  const added = addedFindings(workflow, { ...workflow, nodes });
  if (added.length > 0) {
    return {
      ok: false,
      problems: added.map(({ rule, node, message }) => `It adds the finding ${rule} on "${node}": ${message}`),
    };
  }
  return {
    ok: true,
    nodes,
    diff: edited.flatMap(({ before, after }) =>
      diffPayloads(maskJson(before.parameters), maskJson(after.parameters)).map((difference) => ({
        node: after.name,
        ...difference,
      })),
    ),
    callouts: edited.flatMap(({ before, after }) => calloutsFor(before, after)),
  };
}

function changed(node: Node, changes: ParameterChange[]): Node {
  const after = { ...node, parameters: restored(changes.reduce(applyChange, maskJson(node.parameters)), node) };
  const touched = CREDENTIAL_PARAMETERS.find(
    (path) => !sameJson(valueAt(node.parameters, path.split('.')), valueAt(after.parameters, path.split('.'))),
  );
  if (touched) throw new Refusal(`${touched} concerns the credential, which a fix never touches.`);
  if (!sameJson(secretsIn(node), secretsIn(after))) throw new Refusal('a fix may not add, change or remove a secret.');
  return after;
}

function applyChange(parameters: Json, { path, value }: ParameterChange): Json {
  const keys = parsePointer(path);
  if (keys.includes('__proto__')) throw new Refusal(`${path} is not a parameter.`);
  if (value === undefined && valueAt(parameters, keys) === undefined)
    throw new Refusal(`there is no ${path} to remove.`);
  for (const [depth, key] of keys.entries()) {
    const parent = valueAt(parameters, keys.slice(0, depth));
    const isIndex = /^\d+$/.test(key);
    const fits = Array.isArray(parent)
      ? isIndex && Number(key) <= parent.length
      : isObject(parent) || (parent === undefined && !isIndex);
    if (!fits) throw new Refusal(`${path} does not fit the parameters. Set the whole list or object that holds it.`);
  }
  return withValue(parameters, keys, value) ?? {};
}

function restored(edited: Json, node: Node): JsonObject {
  try {
    return unmask(edited, node.parameters) as JsonObject;
  } catch (error) {
    throw error instanceof UnmaskError
      ? new Refusal('a value that holds a secret can be neither edited nor moved.')
      : error;
  }
}

/** Every value that masking would hide, with its place, and every use of n8n's own secrets. */
function secretsIn(node: Node): string[] {
  const hidden = diffPayloads(node.parameters, maskJson(node.parameters)).map(
    ({ path, before }) => `${path} ${JSON.stringify(before)}`,
  );
  return [
    ...hidden,
    ...scriptsOf(node).filter((script) => /\$(?:secrets|credentials)\b|getCredentials/.test(script)),
  ].sort();
}

function addedFindings(before: Workflow, after: Workflow): Finding[] {
  const known = new Set(lintWorkflow(before).map((finding) => JSON.stringify(finding)));
  return lintWorkflow(after).filter((finding) => !known.has(JSON.stringify(finding)));
}
