import type { Json } from '../../../domain/json/value.js';
import { sameJson } from '../../../domain/repair/diff.js';
import { credentialIdOf } from '../rules/error-workflow.js';
import { Graph } from '../rules/graph.js';
import { ENTRY, isCompanion, KEY_CREDENTIAL_NAME, originalOf } from '../rules/protect/companion.js';
import type { Canvas } from '../rules/protect/nodes.js';
import { callsOut, obstacleAt } from '../rules/protect/obstacles.js';
import { siteOf } from '../rules/protect/site.js';
import { protectedIn, type Reporting, withoutProtection, withProtection } from '../rules/protect/wiring.js';
import { asPublished, hasDraft, type SavedWorkflow } from '../rules/workflow.js';
import type { N8nApi } from './api.js';
import { deleteWorkflow } from './disconnect.js';
import { orMissing } from './errors.js';
import { label, type Step } from './steps.js';

/** Stores the workflow as it is, and says where. */
export type Backup = (workflow: SavedWorkflow) => string;

/** `reporting` has the credential's id once the steps before these have run. */
export function planProtect(
  api: N8nApi,
  workflows: SavedWorkflow[],
  workflow: SavedWorkflow,
  reporting: () => Reporting,
  backup: Backup,
): Step {
  const plain = withoutProtection(workflow);
  const graph = new Graph(plain);
  const judged = plain.nodes
    .filter((node) => callsOut(node, graph))
    .map((node) => siteOf(plain, node))
    .map((site) => ({ site, obstacle: obstacleAt(site, workflows) }));
  const sites = judged.flatMap(({ site, obstacle }) => (obstacle ? [] : site));
  const wanted = (): Canvas => withProtection(plain, sites, reporting());
  const left = judged.flatMap(({ site, obstacle }) =>
    obstacle ? `"${site.node.name}" is left as it is: ${obstacle}` : [],
  );
  const names = sites.map(({ node }) => `"${node.name}"`).join(', ');
  if (isSame(wanted(), workflow) && !isOwnDraft(workflow))
    return {
      text: `${label(workflow)} ${names ? `already protects ${names}` : 'has no node to protect'}`,
      details: left,
    };
  const step = changeStep(api, workflow, wanted, backup, names ? `Protect ${names} in` : 'Take the protection out of');
  return step.run ? { ...step, details: [...left, ...(step.details ?? [])] } : step;
}

export function planUnprotect(
  api: N8nApi,
  workflows: SavedWorkflow[],
  chosen: SavedWorkflow[],
  backup: Backup,
): Step[] {
  const changes = chosen
    .filter(
      (workflow) => !isCompanion(workflow) && protectedIn(workflow).size + protectedIn(asPublished(workflow)).size > 0,
    )
    .map((workflow) =>
      changeStep(api, workflow, () => withoutProtection(workflow), backup, 'Take the protection out of'),
    );
  const companions = workflows.filter(isCompanion);
  const isSpent = (companion: SavedWorkflow): boolean =>
    chosen.some(({ id }) => id === originalOf(companion) || id === companion.id);
  const deletions = companions.filter(isSpent).map(
    (companion): Step => ({
      text: `Delete ${label(companion)}`,
      vital: true,
      run: () => deleteWorkflow(api, companion),
    }),
  );
  const keys = new Set(
    companions.flatMap(({ nodes }) => credentialIdOf(nodes.find(({ name }) => name === ENTRY)) ?? []),
  );
  const run = async (): Promise<void> => {
    for (const id of keys) await orMissing(api.deleteCredential(id));
  };
  const isLast = keys.size > 0 && companions.every(isSpent);
  return [
    ...changes,
    ...deletions,
    ...(isLast ? [{ text: `Delete the credential "${KEY_CREDENTIAL_NAME}"`, vital: true, run }] : []),
  ];
}

function changeStep(api: N8nApi, workflow: SavedWorkflow, wanted: () => Canvas, backup: Backup, action: string): Step {
  if (workflow.isArchived) return { text: `Leave ${label(workflow)}: it is archived` };
  if (hasDraft(workflow) && !isOwnDraft(workflow))
    return { text: `Leave ${label(workflow)}: it has unpublished edits. Publish or discard them, and run this again` };
  const run = async (): Promise<string> => {
    const latest = await api.workflow(workflow.id);
    if (latest.versionId !== workflow.versionId || latest.activeVersionId !== workflow.activeVersionId)
      throw new Error('It was edited just now.');
    const file = backup(latest);
    const { nodes, connections } = wanted();
    const saved = await api.saveDraft(latest, { nodes, connections });
    if (latest.activeVersionId) await api.publish(saved.id, saved.versionId);
    return `The workflow as it was is in ${file}`;
  };
  return { text: `${action} ${label(workflow)}`, details: diffOf(workflow, wanted()), run };
}

/** A run that was cut short has saved its change and not published it. */
function isOwnDraft(workflow: SavedWorkflow): boolean {
  const [draft, live] = [workflow, asPublished(workflow)];
  const placesOf = (canvas: Canvas): Json => canvas.nodes.map(({ position }) => position as Json);
  const [plainDraft, plainLive] = [withoutProtection(draft), withoutProtection(live)];
  return (
    hasDraft(workflow) &&
    !isSame(draft, live) &&
    isSame(plainDraft, plainLive) &&
    sameJson(placesOf(plainDraft), placesOf(plainLive))
  );
}

function isSame(one: Canvas, other: Canvas): boolean {
  return diffOf(one, other).length === 0;
}

/** Positions do not count. It names settings, and shows no parameter, which may hold a secret. */
function diffOf(before: Canvas, after: Canvas): string[] {
  const wiresOf = (canvas: Canvas): string[] =>
    new Graph(canvas).wires.map(
      ({ from, to, output, input }) =>
        `wire ${from}${output ? ` (output ${output + 1})` : ''} -> ${to}${input ? ` (input ${input + 1})` : ''}`,
    );
  const partsOf = (canvas: Canvas): string[] => [...canvas.nodes.map(({ name }) => `node ${name}`), ...wiresOf(canvas)];
  const [was, is] = [partsOf(before), partsOf(after)];
  const settings = after.nodes.flatMap((node) => {
    const old = before.nodes.find(({ name }) => name === node.name);
    const changed = (key: string): boolean =>
      key !== 'position' && !sameJson(plainJson(old?.[key]), plainJson(node[key]));
    const shown = (key: string): string =>
      key === 'onError' || key === 'retryOnFail' ? `${key}: ${old?.[key] ?? 'unset'} -> ${node[key] ?? 'unset'}` : key;
    return old
      ? Object.keys({ ...old, ...node })
          .filter(changed)
          .map((key) => `~ node ${node.name}: ${shown(key)}`)
      : [];
  });
  return [
    ...settings,
    ...was.filter((part) => !is.includes(part)).map((part) => `- ${part}`),
    ...is.filter((part) => !was.includes(part)).map((part) => `+ ${part}`),
  ];
}

function plainJson(value: unknown): Json {
  return JSON.parse(JSON.stringify(value ?? null));
}
