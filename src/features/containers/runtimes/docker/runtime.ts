import type { DockerSettings } from '../../config.js';
import { raisedMemory } from '../../rules/remedies/amounts.js';
import { RemedyRefused } from '../../rules/remedies/errors.js';
import { formatMemory } from '../../rules/remedies/memory.js';
import type { BasePlan, Health, Runtime } from '../../rules/remedies/runtime.js';
import type { ContainerRef, Remedy, Workload } from '../../rules/remedies/workload.js';
import { type Container, DockerApi, type MemoryLimits } from './api.js';

export type DockerPlan = BasePlan & { runtime: 'docker'; container: string; id: string; startedAt: string } & (
    | { remedy: 'restart' }
    | { remedy: 'raise_memory'; from: MemoryLimits; to: MemoryLimits }
  );

/** A clean exit, and SIGINT, SIGKILL and SIGTERM: `docker stop` kills what does not stop in time. */
const STOPPED_ON_PURPOSE = [0, 130, 137, 143];

export function dockerRuntime(settings: DockerSettings): Runtime<Workload & ContainerRef, DockerPlan> {
  // A new client for each step, since the engine may have been upgraded in between.
  const api = (): DockerApi => new DockerApi(settings);
  return {
    plan: async (workload, remedy) => planRemedy(workload, remedy, await api().inspect(workload.container)),
    apply: (plan) => apply(plan, api()),
    check: async (plan) => healthOf(plan, await api().inspect(plan.id)),
    async undo(plan) {
      if (plan.remedy === 'restart') return { undone: false, note: 'A restart changes no setting.' };
      const engine = api();
      await moveLimits(await engine.inspect(plan.id), plan.to, plan.from, engine);
      return { undone: true, note: `${plan.container} has its limit of ${formatMemory(plan.from.Memory)} again.` };
    },
  };
}

function planRemedy(workload: Workload & ContainerRef, remedy: Remedy, inspected: Container): DockerPlan {
  const { container } = workload;
  // The engine takes the start of an id for a name that it does not know.
  if (inspected.Name !== `/${container}` && inspected.Id !== container)
    throw new RemedyRefused(`Docker has no container named ${container}.`);
  refuseIfHeld(container, inspected);
  const base = { runtime: 'docker', container, id: inspected.Id, startedAt: inspected.State.StartedAt } as const;
  if (remedy === 'restart') return { ...base, remedy, summary: `Restart the container ${container}.` };
  if (remedy !== 'raise_memory') throw new RemedyRefused(`${remedy} cannot be done on docker.`);

  const { Memory, MemorySwap } = inspected.HostConfig;
  const raised = raisedMemory(Memory, workload);
  // The engine refuses a limit above the stored total, so the total moves too and the room for swap stays the same.
  const to = { Memory: raised, MemorySwap: MemorySwap > 0 ? MemorySwap + raised - Memory : -1 };
  const summary = `Raise the memory limit of ${container} from ${formatMemory(Memory)} to ${formatMemory(raised)}.`;
  return { ...base, remedy, from: { Memory, MemorySwap: MemorySwap || -1 }, to, summary };
}

function refuseIfHeld(name: string, { State: { Status, ExitCode, OOMKilled } }: Container): void {
  const wasStopped = Status === 'exited' && !OOMKilled && STOPPED_ON_PURPOSE.includes(ExitCode);
  if (wasStopped) throw new RemedyRefused(`${name} seems to have been stopped on purpose (exit code ${ExitCode}).`);
  if (!['running', 'restarting', 'exited'].includes(Status))
    throw new RemedyRefused(`${name} is ${Status}, and is left as it is.`);
}

async function apply(plan: DockerPlan, api: DockerApi): Promise<void> {
  const container = await api.inspect(plan.id);
  refuseIfHeld(plan.container, container);
  if (plan.remedy === 'raise_memory') await moveLimits(container, plan.from, plan.to, api);
  const { Status, StartedAt, OOMKilled, Health } = container.State;
  const isWell = Status === 'running' && !OOMKilled && Health?.Status !== 'unhealthy';
  // A new limit holds at once, and a container that has started since the plan has had its restart.
  if (!isWell || (plan.remedy === 'restart' && StartedAt === plan.startedAt)) await api.restart(container);
}

async function moveLimits(
  { Id, Name, HostConfig }: Container,
  from: MemoryLimits,
  to: MemoryLimits,
  api: DockerApi,
): Promise<void> {
  if (HostConfig.Memory === to.Memory) return;
  if (HostConfig.Memory !== from.Memory)
    throw new RemedyRefused(
      `The limit of ${Name.slice(1)} has been changed since the remedy was planned, and is left as it is.`,
    );
  await api.update(Id, to);
}

function healthOf(plan: DockerPlan, { State, HostConfig }: Container): Health {
  const says = (state: 'pending' | 'failed', what: string): Health => ({ state, reason: `${plan.container} ${what}.` });
  if (plan.remedy === 'raise_memory' && HostConfig.Memory !== plan.to.Memory)
    return says('failed', 'does not have the new limit');
  if (State.OOMKilled) return says('failed', 'has run out of memory');
  if (State.Status === 'restarting') return says('pending', `is restarting after exit code ${State.ExitCode}`);
  if (State.Status !== 'running') return says('failed', `is ${State.Status}, with exit code ${State.ExitCode}`);
  if (State.Health?.Status === 'unhealthy') return says('failed', 'fails its health check');
  if (State.Health?.Status === 'starting') return says('pending', 'has not passed its health check yet');
  return { state: 'healthy', run: State.StartedAt };
}
