import sql from 'sql-template-tag';
import { parseConfig } from '../../src/features/config.js';
import { Reloader } from '../../src/recovery/config-changes/reload.js';
import type { Model, Posted } from './model.js';
import { configOf, OPERATIONS, VARIABLES } from './setup.js';

/** The moves of an operator who decides once, and who changes the config without a restart. */

interface Given {
  /** The person saw that a call may have taken effect. */
  sawRisk: boolean;
  reason: string;
  placesLeft: number;
  isRevoked?: boolean;
}

interface Memory {
  given: Map<string, Given>;
  /** Each approval and item that it has let through, and the items that have had their one repeat. */
  passed: Set<string>;
  repeated: Set<string>;
  lastChecked: number;
}

const memories = new WeakMap<Model, Memory>();

function memoryOf(model: Model) {
  if (!memories.has(model))
    memories.set(model, { given: new Map(), passed: new Set(), repeated: new Set(), lastChecked: 0 });
  return memories.get(model) as Memory;
}

export async function approveAlways(model: Model) {
  const { service, posted, random } = model;
  const listed = random.pick<{ id: string }>((await service.ok('GET', '/v1/failures?status=awaiting_approval')).items);
  const page = listed && (await service.get(listed.id));
  if (!page?.proposal) return undefined;
  const maxItems = random.pick([undefined, undefined, 1]);
  const body = { decision: 'approve', always: { maxItems }, version: page.version };
  const reply = await service.request('POST', `/v1/failures/${page.id}/decision`, body);
  if (reply.status !== 200) return undefined;
  const item = posted.find(({ id }) => id === page.id) as Posted;
  if (page.marked) item.risksAccepted++;
  const [{ id }] = (await service.ok('GET', '/v1/approvals')).items;
  memoryOf(model).given.set(id, {
    sawRisk: page.marked,
    reason: page.proposal.reason,
    placesLeft: maxItems ?? Infinity,
  });
  return `approve ${item.ref} always, as ${id}, for ${maxItems ?? 'all'}: ${page.proposal.kind}`;
}

export async function revokeApproval(model: Model) {
  const [id, given] = model.random.pick([...memoryOf(model).given]) ?? [];
  if (!given) return undefined;
  given.isRevoked = (await model.service.request('DELETE', `/v1/approvals/${id}`)).status === 200;
  return `revoke ${id}`;
}

/** Credits each item with the one repeat that a standing approval has allowed it, and says where one has allowed more. */
export async function overreachingApprovals(model: Model) {
  const memory = memoryOf(model);
  const decisions = await model.service.db.rows<{
    id: number;
    failureId: string;
    approvalId: string;
    acceptedRisk: boolean;
    told: string;
  }>(sql`
    select id, failure_id, approval_id, accepted_risk,
      (select text from events where failure_id = decisions.failure_id and strpos(text, proposal_id) > 0 limit 1) as told
    from decisions where approval_id is not null and id > ${memory.lastChecked} order by id`);
  return decisions.flatMap(({ id, failureId, approvalId, acceptedRisk, told }) => {
    const item = model.posted.find((each) => each.id === failureId) as Posted;
    const given = memory.given.get(approvalId) as Given;
    memory.lastChecked = id;
    if (!memory.passed.has(approvalId + failureId)) given.placesLeft--;
    memory.passed.add(approvalId + failureId);
    if (given.isRevoked || given.placesLeft < 0) return `${approvalId} let ${item.ref} through after its end`;
    if (!given.reason.startsWith(told.slice(told.indexOf('): ') + 3))) return `${approvalId} let ${told} through`;
    if (!acceptedRisk) return [];
    if (!given.sawRisk || memory.repeated.has(failureId))
      return `${approvalId} took a risk for ${item.ref} that nobody saw`;
    memory.repeated.add(failureId);
    item.risksAccepted++;
    return [];
  });
}

/** Both workers reload. The first try meets a file that one of them cannot read, and must change nothing. */
export async function reload(model: Model) {
  const { service, world, settings, random } = model;
  const operation = random.pick(OPERATIONS);
  const now = settings[operation];
  const change = random.pick([
    { name: `${now.name}+` },
    { verify: !now.verify },
    { honours: random.pick([undefined, 'x-request-key']) },
  ]);
  settings[operation] = { ...now, ...change };
  model.isRolling = false;
  const files = [JSON.stringify(configOf(world.url, settings)), 'targets: ['];
  const reloaders = service.workers.map(
    (worker, index) =>
      new Reloader(worker, `worker ${index}`, () => ({
        settings: { config: parseConfig(files[index], 'reprise.yaml', VARIABLES), claude: worker.claude },
      })),
  );
  const [first, second] = reloaders;
  const attempt = async () => {
    let outcome: string | undefined;
    first
      .reload('model')
      .then(
        () => 'loaded',
        (error) => error.message,
      )
      .then((ended) => {
        outcome = ended;
      });
    while (!outcome) await second.follow();
    return outcome;
  };
  for (const reloader of reloaders) await reloader.join();
  const before = service.workers.map(({ config }) => config);
  const refusal = await attempt();
  if (service.workers.some(({ config }, index) => config !== before[index]))
    throw new Error(`A bad file changed the config: ${refusal}`);
  files[1] = files[0];
  const outcome = await attempt();
  if (outcome !== 'loaded') throw new Error(outcome);
  for (const reloader of reloaders) await reloader.leave();
  return `reload with ${operation} ${JSON.stringify(change)}`;
}
