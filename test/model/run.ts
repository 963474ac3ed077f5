import { seeded } from '../chaos/random.js';
import { startFakeClaude } from '../support/fake-claude.js';
import { Listener } from './listener.js';
import type { Model } from './model.js';
import { changeClaude, MOVES } from './moves.js';
import { brokenPromises } from './promises.js';
import { SteppedService } from './service.js';
import { configOf, OPERATIONS, type Settings, VARIABLES } from './setup.js';
import { setSecrets } from './tenants.js';
import { startWorld } from './world.js';

const WEIGHTED = MOVES.flatMap(([weight, move]) => Array(weight).fill(move) as (typeof move)[]);

/** Makes so many moves on an empty database, with every promise checked after each. It stops at the first that breaks. */
export async function runModel(databaseUrl: string, seed: number, moves: number) {
  const next = seeded(String(seed), 'model');
  const random = { next, pick: <T>(choices: readonly T[]) => choices[Math.floor(next() * choices.length)] };
  const service = new SteppedService('');
  const [world, claude] = await Promise.all([startWorld(() => service.now), startFakeClaude()]);
  const setting = (name: string) => {
    return {
      name,
      site: 's',
      honours: random.pick([undefined, 'idempotency-key']),
      verify: next() < 0.4,
      batch: next() < 0.4,
    };
  };
  const settings = Object.fromEntries(OPERATIONS.map((name) => [name, setting(name)])) as Settings;
  for (const each of Object.values(settings))
    if (next() < 0.4) each.handler = { site: each.site, honours: each.honours };
  const model: Model = {
    listener: new Listener({ service, world, settings }),
    ...{ service, world, claude, settings, random, isRolling: false, checkedCalls: 0 },
    ...{ posted: [], pages: [], sent: [], frozen: [], paused: new Set() },
  };
  const trace = [`seed ${seed}: ${JSON.stringify(settings)}`, await changeClaude(model)];
  try {
    const variables = { ...VARIABLES, ANTHROPIC_API_KEY: claude.apiKey, ANTHROPIC_BASE_URL: claude.url };
    await service.start(databaseUrl, configOf(world.url, settings), variables);
    await setSecrets(model, [undefined, 'acme']);
    let broken: string[] = [];
    for (let made = 0; made < moves && broken.length === 0; made++) {
      const told = await random.pick(WEIGHTED)(model);
      if (told) trace.push(told);
      broken = await brokenPromises(model);
    }
    if (broken.length === 0) broken = await calmDown(model);
    return { broken, trace, effects: world.effects.length };
  } finally {
    await Promise.all([service.stop(), world.close(), claude.close()]);
  }
}

/** Ends every fault and pause, and gives Reprise time enough, though less than the timers behind its wake-ups. */
async function calmDown(model: Model) {
  const { service, world, settings, paused } = model;
  world.faults.length = 0;
  model.listener.fates.length = 0;
  model.listener.isUp = true;
  await service.restart(configOf(world.url, settings));
  for (const operation of paused)
    await service.ok('POST', `/v1/targets/${encodeURIComponent(settings[operation].name)}/resume`);
  paused.clear();
  await setSecrets(model);
  for (let round = 0; round < 25; round++) {
    service.pass(130_000);
    await service.settle();
  }
  return brokenPromises(model, true);
}
