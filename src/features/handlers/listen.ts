import { setTimeout as sleep } from 'node:timers/promises';
import type { Caller } from '../../clients/http/auth.js';
import type { Config } from '../../config/schema.js';
import { parseJson } from '../../domain/json/text.js';
import { type Deps, Refusal } from '../../recovery/deps.js';
import type { CallContent, HandlerName, TakeReply } from './protocol.js';
import { hasOffer, takeOffer } from './store/calls.js';
import { noteListener, type Reach } from './store/listeners.js';

const LONGEST_WAIT_MS = 5000;
/** A call wraps payloads that may be as deep as intake allows. */
const CONTENT_DEPTH = 256;

interface Listening extends Reach {
  /** The target that each of the listener's functions serves. */
  served: (string | undefined)[];
  problems: string[];
}

export async function takeCall({ db, config, now }: Deps, caller: Caller, names: HandlerName[]): Promise<TakeReply> {
  const listening = listeningOf(config, caller, names);
  const { served, problems } = listening;
  await noteListener(db, listening, now());
  const offer = await takeOffer(db, listening, caller.name, now());
  if (!offer) return { call: null, problems };
  const { attemptId: id, target, answerBy } = offer;
  const content = parseJson(offer.content, CONTENT_DEPTH) as CallContent;
  // Several steps may share a target, each with a function of its own.
  const own = names.findIndex((name, index) => served[index] === target && isFor(name, content));
  const handler = own < 0 ? served.indexOf(target) : own;
  return { call: { id, target, handler, timeoutMs: Math.max(0, answerBy - now()), ...content }, problems };
}

/** It hands nothing over, so a connection that has silently died meanwhile puts no call in doubt. */
export async function awaitOffer(
  { db, config, now }: Deps,
  caller: Caller,
  names: HandlerName[],
  isWanted: () => boolean,
): Promise<boolean> {
  const listening = listeningOf(config, caller, names);
  const end = performance.now() + LONGEST_WAIT_MS;
  for (let pauseMs = 10; isWanted() && performance.now() < end; pauseMs = Math.min(pauseMs * 1.3, 200)) {
    await sleep(pauseMs);
    if (isWanted() && (await hasOffer(db, listening, now()))) return true;
  }
  return false;
}

function isFor(name: HandlerName, { saga }: CallContent): boolean {
  if (!('saga' in name)) return !saga;
  return name.saga === saga?.name && name.step === saga.step && Boolean(name.undo) === saga.undo;
}

function listeningOf(config: Config, caller: Caller, names: HandlerName[]): Listening {
  const problems = new Set<string>();
  const served = names.map((name) => {
    const { target, problem } = targetOf(config, name, names);
    if (problem) problems.add(problem);
    // Reprise makes an HTTP target's retries itself.
    return config.targets.get(target ?? '')?.handler ? target : undefined;
  });
  const targets = [...new Set(served.filter((target) => target !== undefined))];
  const refused = targets.find((target) => caller.role !== 'operator' && !caller.targets?.includes(target));
  if (refused !== undefined) {
    const message = `The token ${caller.name} may not take the calls of ${refused}. That needs a token that lists it under targets in the config.`;
    throw new Refusal(403, message, 'handlers');
  }
  const sources = caller.sources?.map((source) => config.sources.identity(source));
  const tenants = caller.tenants?.includes('*') ? undefined : caller.tenants;
  return { targets, sources, tenants, served, problems: [...problems] };
}

function targetOf(config: Config, name: HandlerName, names: HandlerName[]): { target?: string; problem?: string } {
  if (!('saga' in name))
    return config.targets.has(name.target) ? name : { problem: `The config has no target named "${name.target}".` };
  const steps = config.sagas.get(name.saga)?.steps;
  if (!steps) return { problem: `The config has no saga named "${name.saga}".` };
  const listed = names.flatMap((other) =>
    'saga' in other && other.saga === name.saga && !other.undo ? other.step : [],
  );
  const [inConfig, inCode] = [steps.map((step) => step.name).join(', '), listed.join(', ')];
  if (inConfig !== inCode)
    return { problem: `The saga "${name.saga}" has the steps ${inConfig} in the config, and ${inCode} in the code.` };
  const target = steps.find((step) => step.name === name.step)?.[name.undo ? 'undo' : 'target'];
  return target ? { target } : { problem: `The step "${name.step}" of "${name.saga}" has no undo in the config.` };
}
