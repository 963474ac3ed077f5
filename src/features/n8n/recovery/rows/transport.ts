import { setTimeout as sleep } from 'node:timers/promises';
import type { Target } from '../../../../config/target.js';
import { parseJson } from '../../../../domain/json/text.js';
import { valueAt } from '../../../../domain/json/value.js';
import { secretValues } from '../../../../domain/mask/mask.js';
import { currentPayload, type Item } from '../../../../domain/recovery/item.js';
import type { Transport } from '../../../../recovery/calls/transports.js';
import type { Deps } from '../../../../recovery/deps.js';
import type { ItemTransaction } from '../../../../recovery/item-transaction.js';
import type { CallContext, CallResult } from '../../../../services/targets/call.js';
import type { ReadyCall } from '../../../../services/targets/ready-call.js';
import { N8nApi } from '../../api/api.js';
import { awaitRun, companionsOf, findRun, startRun } from '../../api/companions.js';
import { N8nError } from '../../api/errors.js';
import { checkLaterRuns } from '../../api/later-runs.js';
import { entityPathOf } from '../../node-config.js';
import type { Order } from '../../rules/protect/companion.js';
import { factsOf } from '../../rules/protect/expressions.js';
import { sendsJson } from '../../rules/protect/request.js';
import { orderOf } from '../../rules/protect/scene.js';
import { identityOf, writesOf } from '../../rules/records.js';
import { deliveredTwin } from '../../store/items.js';
import { n8nOf } from '../job.js';
import { giveWayTo, waitsForN8n } from './hindrance.js';
import { rowOf } from './intake.js';
import { type Hindrance, lookAtRow, orTrouble, type Ready } from './look.js';
import { LOST, notSent, resultIn } from './result.js';

type Looked = (Ready & { startedAt?: number }) | Hindrance;

/** A call whose reply was lost may still be waiting in front of n8n. */
const ARRIVAL_GRACE_MS = 5000;

/** Has n8n run a protected node for one row. */
export const rowTransport: Transport = {
  async prepare(txn, target, { key }, found) {
    const { deps, item } = txn;
    if (await waitsForN8n(txn)) return undefined;
    const looked = found as Looked | undefined;
    if (!looked) return { wait: () => orTrouble(look(deps, item)) };
    // An outage of n8n's is one of the node's, so the breaker parks its rows.
    if (looked.kind === 'trouble' && looked.error.isOutage)
      return { secrets: [], send: async () => notSent(looked.error) };
    if (looked.kind !== 'ready') return giveWayTo(txn, looked);
    if (takeNewFacts(txn, looked)) return undefined;
    const hindrance = await twinOf(txn, looked);
    return hindrance ? giveWayTo(txn, hindrance) : callOf(txn, target, looked, key);
  },

  recall({ deps, item, target }, { attemptId, startedAt, deadline }) {
    const api = new N8nApi(n8nOf(deps));
    return { wait: () => follow(api, item, target as Target, { attemptId, startedAt, deadline }, deps.config.secrets) };
  },
};

async function look(deps: Deps, item: Item): Promise<Looked> {
  const api = new N8nApi(n8nOf(deps));
  const ready = await lookAtRow(deps, api, item);
  if (ready.kind !== 'ready' || item.progress.mayOverwrite) return ready;
  const { workflow, execution, run, index } = rowOf(item);
  const {
    site: { graph, node },
    scene,
  } = ready;
  const path = entityPathOf(deps.config, item.source, item.details.n8n?.node);
  const identity = identityOf(
    node,
    graph,
    path && valueAt(scene.row, ['json', ...path]) !== undefined ? path : undefined,
  );
  const writes = writesOf(graph, [node], node, [scene], identity);
  const answer = await checkLaterRuns(api, {
    workflowId: workflow.id,
    since: execution.since,
    writes,
    row: { node: node.name, place: [run, index] },
  });
  if (answer.kind === 'doubt') return { kind: 'ask', risk: 'overwrite', reason: answer.reason };
  return answer.kind === 'busy'
    ? answer
    : { ...ready, startedAt: identity?.of === 'row' ? answer.startedAt : undefined };
}

/** The node may have been edited since it was protected. True where the call must be weighed again. */
function takeNewFacts(txn: ItemTransaction, { site }: Ready): boolean {
  const row = rowOf(txn.item);
  const { isRepeatable, carriesKey, method } = factsOf(site);
  if (isRepeatable === row.node.isRepeatable && carriesKey === row.node.carriesKey) return false;
  const n8nRow = { ...row, node: { ...row.node, isRepeatable, carriesKey, method } };
  txn.update({ details: { ...txn.item.details, n8nRow } });
  return true;
}

/** Two runs of a schedule may both have fetched the row, and failed on it, before either was healed. */
async function twinOf(
  { db, item }: ItemTransaction,
  { startedAt }: Ready & { startedAt?: number },
): Promise<Hindrance | undefined> {
  const twin = startedAt !== undefined && (await deliveredTwin(db, item, startedAt));
  const reason = `${twin} is the same row from another run, and has been sent. This would repeat it.`;
  return twin ? { kind: 'ask', risk: 'overwrite', reason } : undefined;
}

function callOf({ deps, item }: ItemTransaction, target: Target, { site, scene, hook }: Ready, key: string): ReadyCall {
  const row = rowOf(item);
  const body =
    item.patchedPayload !== undefined && row.isBody && sendsJson(site.node)
      ? parseJson(item.patchedPayload)
      : undefined;
  const order: Order = {
    ...orderOf(scene, site, row),
    step: body === undefined ? 'call' : 'repaired',
    body,
    // The node's own key may also protect the row against the workflow's other runs.
    key: (item.patchedPayload === undefined && row.key) || key,
  };
  const secrets = secretValues([parseJson(currentPayload(item) ?? 'null'), scene.row]);
  return {
    secrets,
    async send(known, { timeout, mayLeave, attemptId = '', knownErrors }) {
      const startedAt = Date.now();
      // Whoever looks for the run later waits only so long for it to begin.
      const api = new N8nApi({
        ...n8nOf(deps),
        mayLeave: () => (mayLeave?.() ?? true) && Date.now() < startedAt + n8nOf(deps).timeout / 2,
      });
      const start = await startRun(api, hook, order, attemptId);
      if (start.kind === 'not_started') return notSent(start.error);
      const run = {
        attemptId,
        startedAt,
        deadline: startedAt + timeout,
        executionId: start.kind === 'started' ? start.executionId : undefined,
      };
      return (await follow(api, item, target, run, [...known, ...secrets], knownErrors)) ?? LOST;
    },
  };
}

/** Waits for the attempt's execution to end, also through a restart of n8n. Gives nothing where its result stays unknown. */
async function follow(
  api: N8nApi,
  item: Item,
  target: Target,
  run: { attemptId: string; startedAt: number; deadline: number; executionId?: string },
  secrets: readonly string[],
  knownErrors?: CallContext['knownErrors'],
): Promise<CallResult | undefined> {
  const { attemptId, startedAt, deadline } = run;
  for (let { executionId } = run; Date.now() < deadline; await sleep(1000)) {
    try {
      const isOverdue = Date.now() > startedAt + api.connection.timeout + ARRIVAL_GRACE_MS;
      if (!executionId) {
        const companions = await companionsOf(api, rowOf(item).workflow.id);
        executionId = await findRun(
          api,
          companions.map(({ id }) => id),
          attemptId,
          startedAt,
        );
        const never = new N8nError('unreachable', 'The call did not reach n8n.');
        if (!executionId && isOverdue) return companions.length > 0 ? notSent(never) : undefined;
        if (!executionId) continue;
      }
      const execution = await awaitRun(api, executionId, deadline);
      return execution && resultIn(execution, item, target, secrets, knownErrors);
    } catch (error) {
      if (!(error instanceof N8nError)) throw error;
      if (!error.isOutage) return undefined;
    }
  }
  return undefined;
}
