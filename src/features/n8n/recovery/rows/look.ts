import { setTimeout as sleep } from 'node:timers/promises';
import { parseJson } from '../../../../domain/json/text.js';
import { valueAt } from '../../../../domain/json/value.js';
import type { Item } from '../../../../domain/recovery/item.js';
import type { Deps } from '../../../../recovery/deps.js';
import { exclusively } from '../../../../store/exclusive.js';
import { all, type N8nApi } from '../../api/api.js';
import { awaitRun, companionsOf, type Hook, orderIn, plannedCompanion, saveCompanion } from '../../api/companions.js';
import { N8nError, orMissing } from '../../api/errors.js';
import { isUnderWay } from '../../api/inspect.js';
import { type Execution, isLater } from '../../rules/execution.js';
import { scenesOf } from '../../rules/lineage.js';
import { isCompanion, type Order } from '../../rules/protect/companion.js';
import { isInSubWorkflow, obstacleAt } from '../../rules/protect/obstacles.js';
import { isComplete, narrowed, reportedScene, withChange } from '../../rules/protect/scene.js';
import { type Site, siteOf } from '../../rules/protect/site.js';
import { protectedIn, withoutProtection } from '../../rules/protect/wiring.js';
import { covers, type Read, type Scene } from '../../rules/reads.js';
import { asPublished } from '../../rules/workflow.js';
import { rowOf } from './intake.js';

/** What stands in the way of running a row. A `reason` is shown in Temporal too. */
export type Hindrance =
  | { kind: 'busy' }
  | { kind: 'stuck'; reason: string }
  | { kind: 'ask'; reason: string; risk?: 'overwrite' }
  | { kind: 'trouble'; error: N8nError };

export interface Ready {
  kind: 'ready';
  site: Site;
  scene: Scene;
  hook: Hook;
}

const EXECUTION_PATIENCE_MS = 10_000;

/** Reads the workflow as it is published now, and has its companion follow it. It runs nothing. */
export async function lookAtRow(deps: Deps, api: N8nApi, item: Item): Promise<Ready | Hindrance> {
  const stuck = (reason: string): Hindrance => ({ kind: 'stuck', reason });
  const row = rowOf(item);
  const saved = await orMissing(api.workflow(row.workflow.id));
  if (!saved) return stuck('n8n no longer has the workflow.');
  if (!saved.activeVersionId) return stuck('The workflow is not published. Publish it, and retry.');
  const original = asPublished(saved);
  const workflow = withoutProtection(original);
  const node =
    workflow.nodes.find(({ name }) => name === row.node.name) ?? workflow.nodes.find(({ id }) => id === row.node.id);
  if (!node) return stuck('The workflow no longer has the node.');
  // A report may say anything, and must not get a node run that the operator has not offered, or under another's policy.
  if (!item.progress.seen && !protectedIn(original).has(node.name))
    return { kind: 'ask', reason: 'The node is not protected.' };
  if (!item.progress.seen && original.name !== row.workflow.name)
    return {
      kind: 'ask',
      reason: 'The workflow has another name than it was reported with, so other settings may hold.',
    };
  const site = siteOf(workflow, node);
  // A caller that uses a sub-workflow's result may have been added since.
  const obstacle = obstacleAt(site, isInSubWorkflow(site) ? await all(api.workflows()) : undefined);
  if (obstacle) return stuck(`The row cannot be run by itself in the workflow as it is now: ${obstacle}.`);

  const seen = isComplete(row, site) ? reportedScene(row) : await storedScene(api, item, site);
  if ('kind' in seen) return seen;
  const { payload, patchedPayload } = item;
  const scene =
    patchedPayload === undefined
      ? seen
      : withChange(seen, site, row, parseJson(payload ?? 'null'), parseJson(patchedPayload));
  const { hook } = plannedCompanion(api, original, site, await companionsOf(api, original.id));
  const save = (): Promise<Hook> => saveCompanion(api, original, site);
  return { kind: 'ready', site, scene, hook: hook ?? (await inTurn(deps, `n8n companions ${original.id}`, save)) };
}

async function storedScene(api: N8nApi, item: Item, site: Site): Promise<Scene | Hindrance> {
  const {
    execution: { id },
    node,
    run,
    index,
    isBody,
    item: reported,
  } = rowOf(item);
  const execution = await awaitRun(api, id, Date.now() + EXECUTION_PATIENCE_MS);
  if (execution && isUnderWay(execution)) return { kind: 'busy' };
  const scene = execution && (await sceneIn(api, execution, node.name, [run, index], site.reads));
  const advice = 'If the workflow has changed since it was protected, run `reprise n8n protect` again for later rows.';
  if (!scene)
    return { kind: 'stuck', reason: `The row needs data of its execution, which n8n does not have. ${advice}` };
  const isOther =
    !isBody && reported !== undefined && !isWithin(valueAt(reported, ['json']), valueAt(scene.row, ['json']));
  if (isOther && !item.progress.seen)
    return { kind: 'ask', reason: `The node got another row than the payload shows. ${advice}` };
  return narrowed(scene, site.reads);
}

/** A companion had only what was read at the time. For anything more, the execution before it is asked. */
async function sceneIn(
  api: N8nApi,
  execution: Execution,
  node: string,
  [run, index]: Order['place'],
  reads: Read[],
): Promise<Scene | undefined> {
  const scene = scenesOf(execution, node, run)[index];
  const order = execution.workflowData && isCompanion(execution.workflowData) ? orderIn(execution) : undefined;
  if (!scene || !order) return scene;
  const isGiven = ({ node: name = '' }: Read): boolean => name in order.earlier || !(name in scene.earlier);
  const lacking = reads.filter((read) => isGiven(read) && !order.reads.some((had) => covers(had, read)));
  if (lacking.length === 0) return scene;
  const { executionId, node: first } = order.from;
  const earlier =
    !order.isChanged && isLater(execution.id, executionId) && (await orMissing(api.execution(executionId)));
  const before = earlier && (await sceneIn(api, earlier, first, order.place, reads.filter(isGiven)));
  if (!before) return undefined;
  const given = Object.entries(before.earlier).filter(([name]) => isGiven({ node: name, how: 'item', path: [] }));
  return { row: scene.row, earlier: { ...scene.earlier, ...Object.fromEntries(given) } };
}

/** A webhook's item is reported without its secret headers. */
function isWithin(reported: unknown, stored: unknown): boolean {
  const plain = (json: unknown): string => JSON.stringify({ ...Object(json), headers: undefined });
  return plain(reported) === plain(stored);
}

/** Runs the job once no other worker runs the one of this name. */
export async function inTurn<T extends object>(deps: Deps, name: string, job: () => Promise<T>): Promise<T> {
  for (;;) {
    const done = await exclusively(deps.db, name, job);
    if (done) return done;
    await sleep(100 + 200 * deps.random());
  }
}

export function orTrouble<T>(work: Promise<T>): Promise<T | Hindrance> {
  return work.catch((error: unknown) => {
    if (error instanceof N8nError) return { kind: 'trouble', error };
    throw error;
  });
}
