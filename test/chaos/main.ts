/** npm run chaos [-- --items N --seed N --without GUARD,GUARD]. Exits 1 where a promise was broken. */
import { setTimeout as sleep } from 'node:timers/promises';
import { parseArgs } from 'node:util';
import { audit } from './audit.js';
import { Cluster, type Process, VICTIMS } from './cluster.js';
import { freezeServe, freezeWorker } from './freezes.js';
import { startListeners } from './listeners.js';
import { operate } from './operator.js';
import { seeded } from './random.js';
import { buildWithout, GUARDS } from './sabotage.js';
import { NEW_NAME, PAUSED, World } from './world.js';

type Mishap = [name: string, happen: () => Promise<unknown>];

const { values } = parseArgs({
  options: {
    items: { type: 'string', default: '2000' },
    seed: { type: 'string', default: '1' },
    without: { type: 'string' },
    'without-marks': { type: 'boolean' },
  },
});
const [count, seed] = [Number(values.items), values.seed];
const removed = [...(values.without?.split(',') ?? []), ...(values['without-marks'] ? ['marks'] : [])];
const ROUNDS = Math.max(1, Math.round(count / 500));
const MOST_IN_FLIGHT = 60;
/** Longer than Reprise takes to restart an item that has stalled. */
const LONGEST_STANDSTILL_MS = 120_000;

const sabotaged = removed.length > 0 ? await buildWithout(removed) : undefined;
const world = await World.start(seed);
const cluster = await Cluster.start(world.config('first'), sabotaged?.bin);
const { api } = cluster;
const listeners = await startListeners(cluster, world);
const ending = new AbortController();
const problems: string[] = [];
try {
  for (const target of PAUSED) await api.ok('POST', `/v1/targets/${target}/pause`);
  const operator = operate(cluster, world, ending.signal);
  await postThrough(mishaps());
  if (!(await drainsTo(0, stillOpen))) console.log('Items are left that no longer move.');
  ending.abort();
  await operator;
  problems.push(...(await audit(cluster, world)));
} finally {
  ending.abort();
  await listeners.stop();
  await cluster.stop();
  await world.close();
  await sabotaged?.remove();
}
for (const problem of problems.slice(0, 30)) console.log(`BROKEN ${problem}`);
for (const name of removed) {
  const caught = problems.filter((problem) => GUARDS[name].caughtBy.test(problem));
  console.log(
    `Without ${name}: ${caught.length > 0 ? `caught ${caught.length} times, as in: ${caught[0]}` : 'NOT CAUGHT'}`,
  );
}
console.log(problems.length === 0 ? 'Every promise held.' : `${problems.length} broken.`);
process.exit(problems.length === 0 ? 0 : 1);

/** Kills and freezes in the seed's order. Among them the processes get a new config, one at a time. */
function mishaps(): Mishap[] {
  const round: Mishap[] = [
    ...VICTIMS.map((victim): Mishap => [`killing ${victim}`, () => cluster.kill(victim)]),
    ['killing the listeners during a call', () => listeners.kill()],
    ['freezing serve', () => freezeServe(cluster)],
    [
      'freezing a worker as it commits to a call',
      async () => problems.push(...(await freezeWorker(cluster, world, 'payout'))),
    ],
    [
      "freezing a worker that holds a target's row",
      async () => problems.push(...(await freezeWorker(cluster, world, 'invoice'))),
    ],
  ];
  round.sort(([a], [b]) => seeded(seed, a)() - seeded(seed, b)());
  const all = Array.from({ length: ROUNDS }, () => round).flat();
  const change = (name: Process): Mishap => [
    `giving ${name} the second config`,
    () => {
      world.isChanged = true;
      return cluster.restart(name, world.config('second'));
    },
  ];
  const rollout: Mishap[] = [
    change('worker 1'),
    change('serve'),
    change('worker 2'),
    ['resuming the paused targets', resume],
  ];
  const { length } = all;
  for (const [step, mishap] of rollout.entries()) all.splice(Math.round(length * (0.4 + step / 8)) + step, 0, mishap);
  return all;
}

async function resume() {
  world.resumedAt = Date.now();
  for (const target of PAUSED.map((name) => (name === 'renamed' ? NEW_NAME : name)))
    await cluster.insist(() => api.ok('POST', `/v1/targets/${target}/resume`));
}

/** Posting keeps step with the work, so that every mishap lands on items at every stage. */
async function postThrough(planned: Mishap[]) {
  let [begun, keepsStep] = [0, true];
  let underWay: Promise<unknown> = Promise.resolve();
  for (let index = 0; index < count; index++) {
    if (index % 10 === 0 && keepsStep) keepsStep = await drainsTo(MOST_IN_FLIGHT, moving);
    const progress = ((index + 1) * (planned.length + 1)) / count;
    // Half the items between two mishaps are posted during the first, and half are fresh work for the second.
    if (progress >= begun + 0.5) await underWay;
    while (begun < planned.length && progress >= begun + 1) {
      await underWay;
      await world.nextCall();
      const [name, happen] = planned[begun++];
      console.log(`${index} items posted: ${name}`);
      underWay = happen();
    }
    const item = world.addItem(`item-${index}`);
    item.ids = await Promise.all(
      Array.from({ length: item.copies }, () => cluster.insist(() => api.post(item.failure))),
    );
  }
  await underWay;
}

/** False where the number has stopped falling before it got there. */
async function drainsTo(most: number, read: () => Promise<number>): Promise<boolean> {
  for (let [least, fellAt] = [Infinity, Date.now()]; Date.now() - fellAt < LONGEST_STANDSTILL_MS; await sleep(200)) {
    const left = await cluster.insist(read);
    if (left <= most) return true;
    if (left < least) [least, fellAt] = [left, Date.now()];
  }
  return false;
}

async function moving(): Promise<number> {
  return (await api.ok('GET', '/v1/failures?source=chaos&status=queued,recovering&limit=1')).total;
}

async function stillOpen(): Promise<number> {
  const { items } = await api.ok('GET', '/v1/failures?status=queued,recovering,awaiting_approval&limit=1000');
  return items.filter(({ id, status }) => status !== 'awaiting_approval' || !world.itemWithId(id)?.isIgnored).length;
}
