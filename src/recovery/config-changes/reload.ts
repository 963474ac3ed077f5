import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { maskText } from '../../domain/mask/mask.js';
import { changesFor } from '../../domain/recovery/reliance.js';
import {
  addReload,
  agreeReload,
  latestReloads,
  liveProcesses,
  type ProcessRow,
  removeProcess,
  reportProcess,
} from '../../store/reloads.js';
import { type Deps, Refusal, type Reloaded } from '../deps.js';
import { adoptConfig } from './adopt.js';
import { openReliances, reviewConfig } from './review.js';
import { switchConfig } from './switch.js';

/** A config that has been read and checked, and is not yet in use. */
export interface Candidate {
  /** All of `Deps` that follows from the config and the environment. */
  settings: Pick<Deps, 'config' | 'claude'>;
  /** What only a restart can change. */
  notes?: string[];
  /** Brings the rest of the process in line, in the same instant. */
  onLoad?(): void;
}

const ANSWER_WITHIN_MS = 12_000;
const POLL_MS = 50;
const REPORT_EVERY_MS = 2000;

/**
 * One process's part in reloads. Each reads its own file, so no secret passes through Postgres, and none loads before all
 * have found theirs sound.
 */
export class Reloader {
  private readonly id = randomUUID();
  private state: Omit<ProcessRow, 'id' | 'name' | 'fileDigest'> = { checked: 0, loaded: 0, notes: [] };
  private candidate: Candidate | undefined;
  private reportedAt = Number.NEGATIVE_INFINITY;
  private following: Promise<unknown> = Promise.resolve();

  /** `read` throws where the config is bad. */
  constructor(
    private readonly deps: Deps,
    private readonly name: string,
    private readonly read: () => Candidate,
  ) {}

  /** `ageMs` is how long ago this process read its config. A reload since then is still followed. */
  async join(ageMs = 0): Promise<void> {
    const { asked, agreed } = await latestReloads(this.deps.db, Math.ceil(ageMs));
    this.state = { checked: asked, loaded: agreed, notes: [] };
    await this.follow();
  }

  leave(): Promise<void> {
    return removeProcess(this.deps.db, this.id);
  }

  /** Does what the latest reload asks of this process. Call it several times a second. */
  follow(): Promise<void> {
    const round = this.following.then(() => this.round());
    this.following = round.catch(() => {});
    return round;
  }

  /** Has every process load its config, or throws a Refusal that says why none has. */
  async reload(by: string, dryRun = false): Promise<Reloaded> {
    const { deps } = this;
    const id = await addReload(deps.db, by);
    const checked = await this.answers((each) => each.checked >= id);
    const { candidate } = this;
    const problems = checked.filter((each) => each.checked >= id && each.problem);
    if (!candidate || problems.length > 0) throw refusalFor(problems, checked);
    if (dryRun) {
      const changes = changesFor(await openReliances(deps.db), candidate.settings.config);
      return { processes: checked.map((each) => ({ ...viewOf(each), answered: each.checked >= id })), changes };
    }
    // First, so that its adoption sees the targets as they were, and can tell of a pause that is left behind.
    await adoptConfig({ ...deps, ...candidate.settings });
    await agreeReload(deps.db, id);
    const silent = new Set(checked.filter((each) => each.checked < id).map((each) => each.id));
    const loaded = await this.answers((each) => each.loaded >= id || silent.has(each.id));
    deps.log.info({ event: 'reloaded', by }, `${by} has reloaded the config`);
    const processes = loaded.map((each) => ({ ...viewOf(each), answered: each.loaded >= id }));
    return { processes, changes: await reviewConfig(deps) };
  }

  /** The live processes, once all have answered or the time is up. One that is frozen catches up when it wakes. */
  private async answers(hasAnswered: (process: ProcessRow) => boolean): Promise<ProcessRow[]> {
    for (const deadline = performance.now() + ANSWER_WITHIN_MS; ; await sleep(POLL_MS)) {
      await this.follow();
      const processes = await liveProcesses(this.deps.db);
      if (processes.every(hasAnswered) || performance.now() > deadline) return processes;
    }
  }

  private async round(): Promise<void> {
    const { db } = this.deps;
    const before = this.state;
    const { asked, agreed } = await latestReloads(db);
    // A later check may have read a file that nobody has agreed to. So an agreed reload goes first.
    if (agreed > this.state.loaded) {
      if (agreed > this.state.checked || !this.candidate) this.check(agreed);
      if (this.candidate) await this.load(this.candidate);
      else
        this.deps.log.error(
          `This process keeps its old config, while the others have reloaded.\n${this.state.problem}`,
        );
      this.state = { ...this.state, loaded: agreed };
    }
    if (asked > this.state.checked) this.check(asked);
    if (this.state === before && performance.now() - this.reportedAt < REPORT_EVERY_MS) return;
    await reportProcess(db, { ...this.state, id: this.id, name: this.name, fileDigest: this.deps.config.fileDigest });
    this.reportedAt = performance.now();
  }

  private check(id: number): void {
    let problem: string | undefined;
    try {
      this.candidate = this.read();
    } catch (error) {
      this.candidate = undefined;
      problem = maskText((error as Error).message, this.deps.config.secrets);
    }
    this.state = { ...this.state, checked: id, problem, notes: this.candidate?.notes ?? [] };
  }

  private async load({ settings, onLoad }: Candidate): Promise<void> {
    const { deps } = this;
    const { config } = settings;
    // A call under way, or a later error, may still echo a credential that has been replaced.
    config.secrets = [...new Set([...config.secrets, ...deps.config.secrets])];
    await adoptConfig({ ...deps, ...settings });
    await switchConfig(deps, () => {
      Object.assign(deps, settings);
      onLoad?.();
    });
    deps.log.info(`The config is loaded, with the policy ${config.policyVersion}`);
  }
}

function viewOf({ name, fileDigest, problem, notes }: ProcessRow): Omit<Reloaded['processes'][number], 'answered'> {
  return { name, fileDigest, problem: problem ?? null, notes };
}

function refusalFor(failing: ProcessRow[], all: ProcessRow[]): Refusal {
  const reasons = [...new Set(failing.map(({ problem }) => problem))].map((problem) => {
    const names = failing.filter((each) => each.problem === problem).map(({ name }) => name);
    return names.length === all.length ? problem : `In ${names.join(', ')}:\n${problem}`;
  });
  return new Refusal(409, ['The config is not loaded, and nothing has changed.', ...reasons].join('\n'));
}
