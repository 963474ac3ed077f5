import { setTimeout as sleep } from 'node:timers/promises';
import type { Deps } from '../recovery/deps.js';
import { loggable } from '../recovery/log.js';

const AFTER_FAILURE_MS = 1000;

/** Repeats a round until the signal. A round returns how long to pause. A run of failures is logged once. */
export async function loop(deps: Deps, name: string, signal: AbortSignal, round: () => Promise<number>): Promise<void> {
  let isFailing = false;
  while (!signal.aborted) {
    let pauseMs = AFTER_FAILURE_MS;
    try {
      pauseMs = await round();
      if (isFailing) deps.log.info(`The ${name} works again`);
      isFailing = false;
    } catch (error) {
      if (!isFailing && !signal.aborted)
        deps.log.warn({ error: loggable(deps, error) }, `The ${name} is failing, and keeps trying`);
      isFailing = true;
    }
    await sleep(pauseMs, undefined, { signal }).catch(() => {});
  }
}
