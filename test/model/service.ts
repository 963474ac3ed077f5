import { MockActivityEnvironment } from '@temporalio/testing';
import { DefaultLogger } from '@temporalio/worker';
import { pino } from 'pino';
import { createActivities } from '../../src/activities/index.js';
import { Keyring } from '../../src/clients/http/auth.js';
import { createServer } from '../../src/clients/http/server.js';
import { readEnvironment } from '../../src/config/environment.js';
import type { Step } from '../../src/domain/recovery/step.js';
import { parseConfig } from '../../src/features/config.js';
import { loadParts } from '../../src/features/index.js';
import { adoptConfig } from '../../src/recovery/config-changes/adopt.js';
import { resumeLackingTarget } from '../../src/recovery/config-changes/missing-target.js';
import type { Deps } from '../../src/recovery/deps.js';
import { openDeps } from '../../src/recovery/open.js';
import { claimTasks, finishTask } from '../../src/store/tasks.js';
import { dispatch } from '../../src/workers/dispatch/dispatch.js';
import { ApiClient, TOKENS } from '../support/api-client.js';
import { latch } from '../support/effects-api.js';

/** One workflow run, as Temporal would hold it. */
export interface Run {
  id: string;
  generation: number;
  step?: Step;
  dueAt: number;
  wokenAtTurn: number;
  /** Its activity has not returned, so signals wait. */
  isBusy?: boolean;
}

/** Where a worker stops: as soon as it has committed to a call, or with the call's result in hand. */
export type Pause = 'before the call' | 'after the call';

const ACTIVITY_OF = { hold: 'resume', ask: 'expire' };

/**
 * The real API, activities, dispatcher and Postgres, on a clock of the test's own. Temporal's part is played here, so
 * that the test chooses which activity runs next, on which worker, and whether it ever returns.
 */
export class SteppedService extends ApiClient {
  now = Date.parse('2030-01-01T00:00:00Z');
  readonly runs = new Map<string, Run>();
  /** All that would be in Temporal's history. */
  readonly history: string[] = [];
  readonly logs: string[] = [];
  /** The first also serves HTTP. */
  readonly workers: Deps[] = [];
  /** What happens elsewhere while a worker sleeps, such as a listener's work. */
  meanwhile?: () => Promise<unknown>;
  /** What happens elsewhere before each round of the dispatcher. */
  beforeRound?: () => Promise<unknown>;
  private variables: Record<string, string> = {};
  private closeServer = async () => {};

  async start(databaseUrl: string, settings: object, variables: Record<string, string>, random = () => 0) {
    this.variables = variables;
    const deps = await openDeps({
      extensions: await loadParts('recovery'),
      databaseUrl,
      environment: readEnvironment(variables),
      config: this.parse(settings),
      log: pino({}, { write: (line) => void this.logs.push(line) }),
    });
    const sleep = async (ms: number) => {
      this.pass(ms);
      await this.meanwhile?.();
    };
    const clock = { now: () => this.now, random, sleep };
    this.workers.push({ ...deps, ...clock }, { ...deps, ...clock });
    const server = createServer(
      this.workers[0],
      new Keyring([{ name: 'o', role: 'operator', token: TOKENS.operator }]),
    );
    this.url = await server.listen({ host: '127.0.0.1', port: 0 });
    this.closeServer = () => server.close();
    await adoptConfig(deps);
    return this;
  }

  get db() {
    return this.workers[0].db;
  }

  pass(ms: number) {
    this.now += ms;
  }

  /** Restarts these workers with another config. */
  async restart(settings: object, workers = this.workers) {
    const config = this.parse(settings);
    for (const worker of workers) worker.config = config;
    await adoptConfig(workers[0]);
  }

  /** One round of a worker's loops, with what it tells Temporal. Returns the runs that have something to do. */
  async dispatch(worker = this.workers[0]) {
    await this.beforeRound?.();
    await resumeLackingTarget(worker);
    await dispatch(worker, { toldUntil: 0 });
    for (const { id: taskId, workflowId: id, task } of await claimTasks(this.db, 100, this.now, this.now)) {
      this.history.push(JSON.stringify(task));
      const run = this.runs.get(id);
      if (task.kind === 'recover' && run?.generation !== task.generation)
        this.runs.set(id, { id, generation: task.generation, dueAt: 0, wokenAtTurn: -1 });
      if (task.kind === 'wake' && run) run.wokenAtTurn = Math.max(run.wokenAtTurn, task.turn);
      if (task.kind === 'decide' && run) run.wokenAtTurn = Infinity;
      await finishTask(this.db, taskId);
    }
    return [...this.runs.values()].filter((run) => run.dueAt <= this.now || isWoken(run));
  }

  /** Runs the next activity of a run to its end. */
  async step(run: Run, worker = this.workers[0]) {
    const step = await this.activity(run, worker);
    if (isWoken(run)) run.wokenAtTurn = -1;
    Object.assign(run, { step, isBusy: false, dueAt: this.now + ('waitMs' in step ? step.waitMs : 0) });
    if (step.kind === 'done') this.runs.delete(run.id);
  }

  /**
   * Runs it until the worker freezes. Temporal gives up on that try, so the run still has the same step to do. Returns
   * what thaws the worker; never to call that is to kill it.
   */
  async freeze(run: Run, pause: Pause, worker = this.workers[0]) {
    const [frozen, thawed] = [latch(), latch()];
    let isCalling = false;
    const stop = async () => {
      frozen.open();
      await thawed.opened;
    };
    const transaction: Deps['db']['transaction'] = async (work) => {
      if (isCalling && pause === 'after the call') await stop();
      const result = await worker.db.transaction(work);
      const hasCommitted = !isCalling && Boolean(Object(result).result?.intent);
      isCalling ||= hasCommitted;
      if (hasCommitted && pause === 'before the call') await stop();
      return result;
    };
    run.isBusy = true;
    const running = this.activity(run, { ...worker, db: { ...worker.db, transaction } });
    await Promise.race([running, frozen.opened]);
    return async () => {
      thawed.open();
      await running;
    };
  }

  /** Works until nothing is due. */
  async settle(worker = this.workers[0]) {
    for (let due = await this.dispatch(worker); due.length > 0; due = await this.dispatch(worker))
      for (const run of due) await this.step(run, worker);
  }

  async stop() {
    await this.closeServer();
    await this.workers[0]?.db.close();
  }

  private async activity(run: Run, worker: Deps): Promise<Step> {
    const { id, generation, step } = run;
    const name = !step ? 'classify' : isWoken(run) ? 'resume' : (ACTIVITY_OF[step.kind] ?? step.kind);
    const input = name === 'classify' ? { id, generation } : { id, generation, turn: step?.turn };
    const environment = new MockActivityEnvironment({}, { logger: new DefaultLogger('ERROR') });
    const result: Step = await environment.run(createActivities(worker)[name], input).catch((error) => {
      throw new Error(`${name} failed: ${this.logs.at(-1)}`, { cause: error });
    });
    this.history.push(JSON.stringify([name, input, result]));
    return result;
  }

  private parse(settings: object) {
    return parseConfig(JSON.stringify(settings), 'reprise.yaml', this.variables);
  }
}

function isWoken({ step, wokenAtTurn, isBusy }: Run) {
  return !isBusy && step !== undefined && 'waitMs' in step && wokenAtTurn >= step.turn;
}
