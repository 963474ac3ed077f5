import { setTimeout as sleep } from 'node:timers/promises';
import { type Api, isPassing, RepriseError } from './api.js';
import { describeError } from './errors.js';
import { stringify } from './json.js';
import { lostResult, resultOf, run } from './run.js';
import type { Context, Handler } from './types.js';

export interface Registered {
  name: { target: string } | { saga: string; step: string; undo?: true };
  handler: Handler<never>;
}

interface Call extends Omit<Context, 'signal'> {
  id: string;
  handler: number;
  timeoutMs: number;
  payload: never;
}

const PAUSE_MS = 1000;
/** How long an answer is offered to a Reprise that is out of reach, and how long once the listener is closing. */
const ANSWER_FOR_MS = 3_600_000;
const CLOSING_MS = 10_000;

/** Takes calls from Reprise and runs them. How many at once is for the target's `concurrency` to say. */
export class Listener {
  /** Resolves after the first request. Rejects, with the listener stopped, where that shows a fault in the setup. */
  readonly started: Promise<void>;
  private readonly stopping = new AbortController();
  private readonly underWay = new Set<Promise<void>>();
  private readonly ended: Promise<void>;
  private closedAt = Infinity;

  constructor(
    private readonly api: Api,
    /** It may grow, and a function keeps its place in it. */
    private readonly registered: readonly Registered[],
    private readonly onError: (error: Error) => void,
  ) {
    this.started = this.take().then(
      ({ problems }) => {
        if (problems.length > 0) throw new RepriseError(problems.join(' '), 400);
      },
      (error) => {
        if (!isPassing(error)) throw error;
        onError(error);
      },
    );
    this.ended = this.started.then(
      () => this.loop(),
      () => {},
    );
  }

  async close(): Promise<void> {
    this.closedAt = Math.min(this.closedAt, performance.now());
    this.stopping.abort();
    await this.ended;
    await Promise.all(this.underWay);
  }

  private async loop(): Promise<void> {
    const { signal } = this.stopping;
    while (!signal.aborted) {
      try {
        const { call, problems } = await this.take();
        if (problems.length > 0) this.onError(new RepriseError(problems.join(' '), 400));
        if (!call) await this.api.ask<{ ready: boolean }>('/v1/handlers/wait', 'ready', this.names(), signal);
      } catch (error) {
        if (!signal.aborted) this.onError(error as Error);
        await sleep(PAUSE_MS, undefined, { signal }).catch(() => {});
      }
    }
  }

  /** It is never aborted: a call that was handed over and not run would be in doubt. */
  private async take(): Promise<{ call: Call | null; problems: string[] }> {
    const askedAt = performance.now();
    const taken = await this.api.ask<{ call: Call | null; problems: string[] }>(
      '/v1/handlers/take',
      'call',
      this.names(),
    );
    if (taken.call) {
      const work = this.perform(taken.call, askedAt + taken.call.timeoutMs).catch(this.onError);
      this.underWay.add(work);
      void work.then(() => this.underWay.delete(work));
    }
    return taken;
  }

  private names(): string {
    return JSON.stringify({ handlers: this.registered.map(({ name }) => name) });
  }

  private async perform(call: Call, deadline: number): Promise<void> {
    const leftMs = Math.floor(deadline - performance.now());
    // This process was frozen, and Reprise may have repeated the call by now.
    if (leftMs <= 0) return;
    const { id, handler, payload, timeoutMs: _timeoutMs, ...told } = call;
    const context = { ...told, signal: AbortSignal.timeout(leftMs) };
    const { name, handler: work } = this.registered[handler] as Registered;
    const ran = await run(work, payload, context);
    const answer = ran.ok ? await resultOf(ran.value) : { error: await describeError(ran.error) };
    await this.answer(id, { ok: ran.ok, ...answer });
    if ('saga' in name && !name.undo && 'truncated' in answer) this.onError(lostResult(name.saga, name.step));
  }

  private async answer(id: string, answer: { ok: boolean; status?: number }): Promise<void> {
    const bare = stringify({ ok: true, status: answer.status, truncated: true });
    const path = `/v1/handlers/calls/${encodeURIComponent(id)}/answer`;
    const end = performance.now() + ANSWER_FOR_MS;
    for (let body = stringify(answer); ; await sleep(PAUSE_MS)) {
      try {
        return void (await this.api.ask<{ id: string }>(path, 'id', body));
      } catch (error) {
        // A value that Reprise or a proxy will not take must not hide that the work is done.
        const isForValue = answer.ok && [400, 413].includes((error as RepriseError).status ?? 0) && body !== bare;
        if (isForValue) body = bare;
        else if (!isPassing(error) || performance.now() > Math.min(end, this.closedAt + CLOSING_MS)) throw error;
      }
    }
  }
}
