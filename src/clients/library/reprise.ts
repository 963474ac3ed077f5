import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { types } from 'node:util';
import { Api, isPassing, RepriseError } from './api.js';
import { describeError } from './errors.js';
import { snapshot, stringify } from './json.js';
import { namedKey, stepKey } from './keys.js';
import { Listener, type Registered } from './listener.js';
import { Reporter } from './reporter.js';
import { lostResult, resultOf, run } from './run.js';
import { Spool } from './spool.js';
import type {
  CallOptions,
  Details,
  Failure,
  Handler,
  Outcome,
  Receipt,
  RepriseOptions,
  Result,
  SagaStep,
  WaitOptions,
} from './types.js';

/** The same trouble is told once in this long. */
const QUIET_MS = 60_000;

export class Reprise {
  private readonly source: string;
  private readonly api: Api;
  private readonly reporter: Reporter;
  private readonly onError: (error: Error) => void;
  private readonly registered: Registered[] = [];
  private listener?: Listener;

  constructor(options: RepriseOptions) {
    const { env } = process;
    const url = options?.url || env.REPRISE_URL || 'http://127.0.0.1:8700';
    const token = (options?.token || env.REPRISE_TOKEN)?.trim();
    const spool = options?.spool || env.REPRISE_SPOOL;
    if (!options?.source?.trim()) throw new TypeError('Reprise needs a source: the name of this application.');
    if (!token || !/^[ -~]+$/.test(token))
      throw new TypeError('Reprise needs a token. Pass one, or set REPRISE_TOKEN.');
    if (!/^https?:\/\/[^@]*$/i.test(url) || !URL.canParse(url))
      throw new TypeError("Reprise's url must be an http or https URL, with no user or password.");
    this.source = options.source;
    this.api = new Api(url.replace(/\/+$/, ''), token);
    this.onError = quietly(options.onError ?? (({ message }) => console.error(`reprise: ${message}`)));
    this.reporter = new Reporter(this.api, spool ? new Spool(spool) : undefined, this.onError);
  }

  /**
   * Wraps a function, so that its failure is reported as an item for this target. Where that is a handler, `listen`
   * runs the retries with the same function. The wrapper throws only if the failure is not safe with Reprise.
   */
  protect<Payload, Value>(
    target: string,
    handler: Handler<Payload, Value>,
  ): (payload: Payload, options?: CallOptions) => Promise<Result<Awaited<Value>>> {
    this.register({ name: { target }, handler });
    return async (payload, options): Promise<Result<Awaited<Value>>> => {
      const { key: given, ...details } = detailsIn(options);
      const key = namedKey(target, { ...details, key: given }) ?? randomUUID();
      const report = { ...details, target, payload: snapshot(payload), idempotencyKey: key, occurredAt: new Date() };
      const ran = await run(handler, payload, { ...firstTry(details), key, results: {} });
      if (ran.ok) return ran as Result<Awaited<Value>>;
      return { ok: false, ...(await this.report({ ...report, error: ran.error })) };
    };
  }

  /**
   * Runs the steps in order, and gives their results by name. When one fails, Reprise is told how far the saga came,
   * and finishes or undoes it. The config lists the same steps under `sagas`.
   */
  saga<Payload>(
    name: string,
    steps: readonly SagaStep<Payload>[],
  ): (payload: Payload, options?: CallOptions) => Promise<Result<Record<string, unknown>>> {
    for (const { name: step, run: handler, undo } of steps) {
      this.register({ name: { saga: name, step }, handler });
      if (undo) this.register({ name: { saga: name, step, undo: true }, handler: undo });
    }
    return async (payload, options) => {
      const { key: given, ...details } = detailsIn(options);
      const sagaKey = namedKey(`saga/${name}`, { ...details, key: given });
      const original = snapshot(payload);
      const completed: { step: string; result: unknown }[] = [];
      const results = (): Record<string, unknown> =>
        Object.fromEntries(completed.map(({ step, result }) => [step, structuredClone(result)]));
      for (const step of steps) {
        const [key, occurredAt] = [sagaKey ? stepKey(sagaKey, step.name) : randomUUID(), new Date()];
        // A step is given what it would be given in a retry, so that it acts the same in both.
        const context = { ...firstTry(details), key, results: results() };
        const ran = await run(step.run, structuredClone(original) as Payload, context);
        if (!ran.ok) {
          const saga = { name, failedStep: step.name, completed, ...(sagaKey && { stepKeys: true }) };
          const failure = {
            ...details,
            payload: original,
            error: ran.error,
            idempotencyKey: sagaKey ?? key,
            occurredAt,
            saga,
          };
          return { ok: false, ...(await this.report(failure)) };
        }
        const { value, truncated } = await resultOf(ran.value);
        if (truncated) this.onError(lostResult(name, step.name));
        completed.push({ step: step.name, result: value });
      }
      return { ok: true, value: results() };
    };
  }

  /** Reports a failure that has happened elsewhere. Throws unless it is now safe with Reprise, or in the spool. */
  async report(failure: Failure): Promise<Receipt> {
    const payload = failure.payload === undefined ? undefined : snapshot(failure.payload);
    const error = await describeError(failure.error);
    // A key that no header could carry marks a report that is sent twice, and is not taken for the failed call's.
    const idempotencyKey = failure.idempotencyKey || `report·${randomUUID()}`;
    const occurredAt = failure.occurredAt ?? new Date();
    const report = stringify({ ...failure, source: this.source, payload, error, idempotencyKey, occurredAt });
    return this.reporter.send(report).catch(({ message, status }: RepriseError) => {
      const what = error.message ?? `HTTP ${error.status}`;
      throw new RepriseError(`${message} So this failure is not safe with it: ${what}`, status, {
        cause: failure.error,
      });
    });
  }

  /** Waits until an item has a final status or needs a person. After `timeoutMs` it gives the status that it has then. */
  async wait(id: string | null, { timeoutMs = Infinity, signal }: WaitOptions = {}): Promise<Outcome> {
    if (!id) throw new TypeError('There is no id to wait for. A report that is in the spool has none yet.');
    const end = performance.now() + timeoutMs;
    for (let pauseMs = 50; ; pauseMs = Math.min(pauseMs * 1.5, 2000)) {
      const isLast = performance.now() >= end;
      try {
        const outcome = await this.api.ask<Outcome>(
          `/v1/failures/${encodeURIComponent(id)}/outcome`,
          'status',
          undefined,
          signal,
        );
        if (isLast || (outcome.status !== 'queued' && outcome.status !== 'recovering')) return outcome;
      } catch (error) {
        if (isLast || !isPassing(error)) throw error;
      }
      await sleep(Math.max(0, Math.min(pauseMs, end - performance.now())), undefined, { signal });
    }
  }

  /**
   * Runs Reprise's retries in this process, and keeps it alive, until `close`. Resolves once it has begun, even where
   * Reprise is down. Rejects where the token or the config does not fit the functions.
   */
  async listen(): Promise<void> {
    this.listener ??= new Listener(this.api, this.registered, this.onError);
    await this.listener.started.catch(async (error) => {
      await this.stopListening();
      throw error;
    });
  }

  /** Sends what is in the spool now, and says how many reports are left there. */
  flush(): Promise<number> {
    return this.reporter.flush();
  }

  /** Takes no more retries, waits for those under way, and tries the spool once more. */
  async close(): Promise<void> {
    await this.stopListening();
    await this.reporter.close();
  }

  private async stopListening(): Promise<void> {
    const { listener } = this;
    await listener?.close();
    if (this.listener === listener) this.listener = undefined;
  }

  private register(entry: Registered): void {
    const shown = Object.values(entry.name).slice(0, 2).join(': ');
    if (typeof entry.handler !== 'function') throw new TypeError(`${shown} needs a function to run.`);
    if (types.isGeneratorFunction(entry.handler))
      throw new TypeError(`${shown} cannot be a generator function, since calling one does not run it.`);
    if (this.registered.some(({ name }) => JSON.stringify(name) === JSON.stringify(entry.name)))
      throw new TypeError(`${shown} has a function already. Wrap it once, and call the wrapper as often as you like.`);
    this.registered.push(entry);
  }
}

/** `orders.map(saveOrder)` passes an index here. */
function detailsIn(options: unknown): CallOptions {
  return typeof options === 'object' && options !== null ? options : {};
}

function firstTry({ tenant, traceparent, correlationId }: Details): Details & { signal: AbortSignal } {
  return { tenant, traceparent, correlationId, signal: new AbortController().signal };
}

function quietly(tell: (error: Error) => void): (error: Error) => void {
  const toldAt = new Map<string, number>();
  return (error) => {
    const now = performance.now();
    for (const [message, at] of toldAt) if (now - at > QUIET_MS) toldAt.delete(message);
    if (toldAt.has(error.message)) return;
    toldAt.set(error.message, now);
    tell(error);
  };
}
