import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { choosePort } from '../../src/embedded/ports.js';
import { type EmbeddedPostgres, startPostgres } from '../../src/embedded/postgres.js';
import { type EmbeddedTemporal, startTemporal } from '../../src/embedded/temporal.js';
import { ApiClient, TOKENS } from '../support/api-client.js';
import { Command } from '../support/command.js';
import { atExit, scratchFolder } from '../support/scratch.js';
import { until } from '../support/until.js';

export const VICTIMS = ['worker 1', 'worker 2', 'serve', 'temporal', 'postgres'] as const;
type Victim = (typeof VICTIMS)[number];
export type Process = Exclude<Victim, 'temporal' | 'postgres'>;

/** `serve` and two workers as processes of their own, on a Temporal and a Postgres that come back when killed. */
export class Cluster {
  readonly api: ApiClient;
  private readonly processes = new Map<Process, Command>();
  private readonly configs = new Map<Process, object>();
  private readonly ended: Command[] = [];

  private constructor(
    private readonly folder: string,
    private readonly port: number,
    readonly postgres: EmbeddedPostgres,
    readonly temporal: EmbeddedTemporal,
    private readonly bin?: string,
  ) {
    this.api = new ApiClient(`http://127.0.0.1:${port}`);
  }

  static async start(config: object, bin?: string) {
    const dataDir = scratchFolder(atExit);
    const options = { dataDir, progress: () => {}, anyPort: true };
    const [postgres, temporal] = await Promise.all([startPostgres(options), startTemporal(options)]);
    const cluster = new Cluster(dataDir, await choosePort([], []), postgres, temporal, bin);
    await Promise.all((['serve', 'worker 1', 'worker 2'] as const).map((name) => cluster.launch(name, config)));
    return cluster;
  }

  /** Resolves once the victim is running again. */
  async kill(victim: Victim) {
    if (victim !== 'temporal' && victim !== 'postgres') {
      await this.processes.get(victim)?.stop('SIGKILL');
      return this.launch(victim);
    }
    const { pid } = this[victim];
    process.kill(pid, 'SIGKILL');
    await until(() => this[victim].pid !== pid);
  }

  /** As in a rolling restart: the others keep the config that they have. */
  async restart(name: Process, config: object) {
    await this.processes.get(name)?.stop();
    await this.launch(name, config);
  }

  signal(name: Process, signal: 'SIGSTOP' | 'SIGCONT') {
    this.processes.get(name)?.child.kill(signal);
  }

  /** Sends again until it is answered, as a sender does that has had no 202. */
  async insist<T>(request: () => Promise<T>): Promise<T> {
    const tryOnce = () =>
      request().then(
        (value) => ({ value }),
        (error) => ({ error }),
      );
    return ((await until(tryOnce, (result) => 'value' in result)) as { value: T }).value;
  }

  /** Processes that have ended though nobody killed them, and errors that they have logged. */
  complaints() {
    const crashed = [...this.processes].filter(([, command]) => !command.isRunning);
    const lines = [...this.ended, ...this.processes.values()].flatMap(({ stderr }) => stderr.split('\n'));
    return [
      ...crashed.map(([name, { stderr }]) => `${name} has crashed: ${stderr.slice(-1000)}`),
      ...lines.filter((line) => line.includes('"level":"error"') && !line.includes('"from":"temporal"')),
    ];
  }

  /** How often the Temporal SDK has said each thing, to explain a stall. */
  sdkWarnings() {
    const counts = new Map<string, number>();
    const lines = [...this.ended, ...this.processes.values()].flatMap(({ stderr }) => stderr.split('\n'));
    for (const line of lines.filter((each) => each.includes('"from":"temporal"') && each.endsWith('}'))) {
      const { msg, error = '' } = JSON.parse(line);
      const said = `${msg} ${error}`
        .replace(/[\da-f-]{36}|\d+/g, 'N')
        .replace(/\s+/g, ' ')
        .slice(0, 240);
      counts.set(said, (counts.get(said) ?? 0) + 1);
    }
    return [...counts].sort(([, a], [, b]) => b - a);
  }

  async stop() {
    await Promise.all([...this.processes.values()].map((command) => command.stop('SIGKILL')));
    await Promise.all([this.postgres.stop(), this.temporal.stop()]);
  }

  private async launch(name: Process, config = this.configs.get(name) as object) {
    this.configs.set(name, config);
    const configFile = join(this.folder, `${name}.yaml`);
    await writeFile(configFile, JSON.stringify(config));
    const database = new URL(this.postgres.url);
    database.searchParams.set('application_name', name);
    const env = {
      REPRISE_CONFIG: configFile,
      DATABASE_URL: database.href,
      TEMPORAL_ADDRESS: this.temporal.address,
      REPRISE_PORT: String(this.port),
      REPRISE_TOKEN: TOKENS.operator,
    };
    const command = new Command([name.split(' ')[0]], { cwd: this.folder, env, bin: this.bin });
    this.ended.push(...[this.processes.get(name) ?? []].flat());
    this.processes.set(name, command);
    await command.says(/(Listening|Working) on/);
  }
}
