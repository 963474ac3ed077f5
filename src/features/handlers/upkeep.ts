import { loop } from '../../workers/loop.js';
import type { WorkerPart } from '../feature.js';
import { removeEndedCalls } from './store/calls.js';

/** Until then, a worker that was frozen may come back to its call. */
const KEPT_MS = 60_000;
/** A function that ran past its timeout, or whose process could not reach Reprise, may answer this much later. */
const LATEST_ANSWER_MS = 86_400_000;

export const handlersWorker: WorkerPart = {
  run: (deps, signal) =>
    loop(deps, "removal of handlers' calls", signal, async () => {
      await removeEndedCalls(deps.db, deps.now() - KEPT_MS, deps.now() - LATEST_ANSWER_MS);
      return KEPT_MS;
    }),
};
