import { fileURLToPath } from 'node:url';
import { TOKENS } from '../support/api-client.js';
import { Command } from '../support/command.js';
import { until } from '../support/until.js';
import type { Cluster } from './cluster.js';
import { HANDLERS, type World } from './world.js';

const bin = fileURLToPath(new URL('listener-process.js', import.meta.url));

/** Two processes of a user's, which run the handlers with the client library. */
export async function startListeners({ api }: Cluster, world: World) {
  const urls = Object.fromEntries(HANDLERS.map((name) => [name, world.endpoints.get(name)?.[0].url]));
  const env = { REPRISE_URL: api.url, REPRISE_TOKEN: TOKENS.operator };
  const launch = () => new Command([JSON.stringify(urls)], { cwd: '.', env, bin });
  let processes = [launch(), launch()];
  const stop = () => Promise.all(processes.map((each) => each.stop('SIGKILL')));
  return {
    stop,
    /** Kills both while a function has done its work and not yet answered, and starts them again. */
    async kill() {
      const item = world.addItem(`orphan-${world.items.length}`, 'orphan');
      item.ids = [await until(() => api.post(item.failure).catch(() => undefined))];
      await until(() => world.effectsOf('orphan', item.ref).length > 0);
      await stop();
      processes = [launch(), launch()];
    },
  };
}
