import { DefaultLogger, type LogEntry, NativeConnection, Runtime } from '@temporalio/worker';
import type { Logger } from 'pino';
import { type Environment, temporalOptions } from '../config/environment.js';
import type { Deps } from '../recovery/deps.js';
import { loggable } from '../recovery/log.js';
import { registerAttributes } from './search-attributes.js';

/** Sends the SDK's warnings to our log, and leaves signals to the caller, which has more to stop than the worker. */
export function installRuntime(deps: Deps): void {
  const logger = new DefaultLogger('WARN', (entry) => logFromSdk(deps, entry));
  const logging = { filter: { core: 'WARN', other: 'ERROR' }, forward: {} } as const;
  Runtime.install({ logger, shutdownSignals: [], telemetryOptions: { logging } });
}

function logFromSdk(deps: Deps, { level, message, meta = {} }: LogEntry): void {
  const cause: unknown = meta.error ?? meta.failure;
  const fields = {
    from: 'temporal',
    workflow: meta.workflowId ?? meta.workflow_id,
    run: meta.runId ?? meta.run_id,
    error: cause === undefined ? undefined : loggable(deps, cause),
  };
  // A failed activity has logged its own cause already.
  const warning = meta.activityType === undefined ? 'warn' : 'debug';
  deps.log[level === 'ERROR' ? 'error' : warning](fields, loggable(deps, message));
}

export async function connectToTemporal(
  environment: Environment,
  address: string,
  log: Logger,
): Promise<NativeConnection> {
  const options = temporalOptions(environment, address);
  const namespace = environment.TEMPORAL_NAMESPACE;
  let connection: NativeConnection | undefined;
  try {
    connection = await NativeConnection.connect(options);
    await connection.workflowService.describeNamespace({ namespace });
    const warning = await registerAttributes(connection, namespace);
    if (warning) log.warn(warning);
    return connection;
  } catch (error) {
    await connection?.close();
    const what = connection ? `use the namespace "${namespace}" of` : 'reach';
    throw new Error(
      `Cannot ${what} Temporal at ${address}: ${(error as Error).message}. Check the TEMPORAL_* settings.`,
    );
  }
}
