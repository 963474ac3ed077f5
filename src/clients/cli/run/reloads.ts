import { statSync } from 'node:fs';
import { hostname } from 'node:os';
import { configFile, type Environment, readEnvironment } from '../../../config/environment.js';
import { readEnvFile, useEnvFile, variables } from '../../../config/variables.js';
import { loadConfig } from '../../../features/config.js';
import { type Candidate, Reloader } from '../../../recovery/config-changes/reload.js';
import type { Deps } from '../../../recovery/deps.js';
import { settingsOf } from '../../../recovery/open.js';
import { loop } from '../../../workers/loop.js';
import type { Lifetime } from './lifetime.js';

/** A part of the process that has derived something from the config, and derives it again. */
export type Follower = (environment: Environment) => void;

const FOLLOW_MS = 250;
/** The others are connections and ports, which are opened once. */
const RELOADED = /^(?:ANTHROPIC_|REPRISE_(?:\w+_)?TOKEN$|REPRISE_URL$)/;

/** Lets `reprise reload` and SIGHUP reach this process. `environment` includes its embedded servers. */
export async function runReloads(
  lifetime: Lifetime,
  deps: Deps,
  { command, environment, followers }: { command: string; environment: Environment; followers: Follower[] },
): Promise<void> {
  const atStart = readEnvironment();
  const read = (): Candidate => {
    const fromFile = readEnvFile();
    const given = readEnvironment(variables(fromFile));
    // A file that has gone, or that an editor has yet to write, must not take every target away.
    const { path } = configFile(atStart);
    const config = loadConfig({ path, required: true }, variables(fromFile));
    if (statSync(path).size === 0) throw new Error(`${path} is empty.`);
    const names = Object.keys({ ...atStart, ...given }) as (keyof Environment)[];
    const fixed = names.filter((name) => !RELOADED.test(name) && given[name] !== atStart[name]);
    const changed = names.filter((name) => RELOADED.test(name)).map((name) => [name, given[name]]);
    const next: Environment = { ...environment, ...Object.fromEntries(changed) };
    return {
      settings: settingsOf({ config, environment: next, databaseUrl: environment.DATABASE_URL ?? '' }),
      notes: fixed.map((name) => `${name} has changed, which takes a restart.`),
      onLoad() {
        useEnvFile(fromFile);
        for (const follow of followers) follow(next);
      },
    };
  };
  const reloader = new Reloader(deps, `${command} on ${hostname()}, pid ${process.pid}`, read);
  await reloader.join(performance.now());
  const stopping = new AbortController();
  const following = loop(deps, 'check for a reload', stopping.signal, () => reloader.follow().then(() => FOLLOW_MS));
  lifetime.onStop(async () => {
    stopping.abort();
    await following;
    await reloader.leave().catch(() => {});
  });
  deps.reload = (by, dryRun) => reloader.reload(by, dryRun);
  lifetime.onHangUp = () =>
    reloader.reload('SIGHUP').then(
      ({ processes }) => {
        for (const { name, notes } of processes) for (const note of notes) deps.log.warn(`${name}: ${note}`);
      },
      (error: Error) => deps.log.error(error.message),
    );
}
