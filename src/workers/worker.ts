import { once, setMaxListeners } from 'node:events';
import { fileURLToPath } from 'node:url';
import { Client } from '@temporalio/client';
import { type NativeConnection, Worker } from '@temporalio/worker';
import { type Activities, createActivities } from '../activities/index.js';
import { loadParts } from '../features/index.js';
import type { Deps } from '../recovery/deps.js';
import { runLoops } from './dispatch/loops.js';
import { loop } from './loop.js';
import { syncSchedules } from './schedules.js';

export interface WorkerOptions {
  connection: NativeConnection;
  namespace: string;
  taskQueue: string;
  activities?: Activities;
  /** The built workflows. */
  bundlePath?: string;
}

export interface RunningWorker {
  /** Rejects if the worker stops by itself. */
  done: Promise<void>;
  /** After a reload: starts the features' loops again, and brings the Schedules in line. */
  followConfig(): void;
  /** Takes no new work, and gives calls under way time to finish. */
  stop(): Promise<void>;
}

const DRAIN_MS = 30_000;
/**
 * The SDK ends workflow code after 5 s by the wall clock, so it takes a frozen process for a deadlock, and the worker
 * may then fail tasks or crash. This is the longest limit that it takes. The option is missing from its types.
 */
const OUTLASTS_A_FREEZE = { isolateExecutionTimeout: '4294967295ms' };

export async function startWorker(deps: Deps, options: WorkerOptions): Promise<RunningWorker> {
  const { connection, namespace, taskQueue } = options;
  const parts = await loadParts('worker');
  const worker = await Worker.create({
    connection,
    namespace,
    taskQueue,
    workflowBundle: {
      codePath: options.bundlePath ?? fileURLToPath(new URL('../workflow-bundle.js', import.meta.url)),
    },
    activities: Object.assign(
      {},
      ...parts.map((part) => part.activities?.(deps)),
      options.activities ?? createActivities(deps),
    ),
    ...OUTLASTS_A_FREEZE,
    maxCachedWorkflows: 300,
    maxConcurrentWorkflowTaskExecutions: 64,
    // Each target's own concurrency is the real bound. This one is high so that slow targets cannot use it up.
    maxConcurrentActivityTaskExecutions: 1000,
    // Each poll that a frozen worker has open swallows one task, which then waits out its heartbeat timeout.
    maxConcurrentActivityTaskPolls: 2,
    maxHeartbeatThrottleInterval: '2s',
    stickyQueueScheduleToStartTimeout: '3s',
    shutdownGraceTime: DRAIN_MS,
    shutdownForceTime: DRAIN_MS + 5000,
  });
  // Sharing the worker's connection lets a new workflow's first task come back with the reply to its start.
  const temporal = { client: new Client({ connection, namespace }), taskQueue };
  const stopping = new AbortController();
  // Every loop listens to it.
  setMaxListeners(0, stopping.signal);
  const running = worker.run();
  let configured = new AbortController();
  const sync = async (signal: AbortSignal): Promise<void> => {
    const synced = new AbortController();
    await loop(deps, 'update of the Schedules', AbortSignal.any([signal, synced.signal]), async () => {
      await temporal.client.withDeadline(Date.now() + 10_000, () => syncSchedules(deps.config, temporal, parts));
      synced.abort();
      return 0;
    });
  };
  const withEachConfig = async (run: (signal: AbortSignal) => Promise<void> | undefined): Promise<void> => {
    while (!stopping.signal.aborted) {
      const { signal } = configured;
      setMaxListeners(0, signal);
      await Promise.all([run(signal), once(signal, 'abort')]);
    }
  };
  stopping.signal.addEventListener('abort', () => configured.abort());
  const loops = Promise.all([
    runLoops(deps, temporal, stopping.signal),
    ...parts.map((part) => withEachConfig((signal) => part.run?.(deps, signal, loadParts))),
    withEachConfig(sync),
  ]);
  const done = running.finally(() => {
    stopping.abort();
    return loops;
  });
  return {
    done,
    followConfig() {
      const former = configured;
      configured = new AbortController();
      former.abort();
    },
    async stop() {
      stopping.abort();
      if (worker.getState() === 'RUNNING') worker.shutdown();
      await done;
    },
  };
}
