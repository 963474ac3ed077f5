import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { UsageError } from '../../../clients/cli/errors.js';
import { print } from '../../../clients/cli/output.js';
import { dataDir, readEnvironment } from '../../../config/environment.js';
import { all } from '../api/api.js';
import { type Backup, planProtect, planUnprotect } from '../api/protect.js';
import { callsOf } from '../rules/callers.js';
import { isCompanion } from '../rules/protect/companion.js';
import { protectedIn, ROWS_PATH } from '../rules/protect/wiring.js';
import { carryOut, type Options, openToChange, planConnection } from './connect.js';
import { choose } from './instance.js';

export async function protect(wishes: string[], options: Options): Promise<void> {
  const { api, workflows, chosen, steps, made, repriseUrl, advise } = await planConnection(wishes, options, 'protect');
  const reporting = () => ({ url: repriseUrl + ROWS_PATH, credentialId: made.credentialId });
  // What these do with a sub-workflow's result decides whether that may stay protected.
  const called = workflows.filter(
    (one) => protectedIn(one).size > 0 && !isCompanion(one) && callsOf(one, chosen).length > 0,
  );
  await carryOut(
    [
      ...steps,
      ...[...new Set([...chosen, ...called])].map((workflow) =>
        planProtect(api, workflows, workflow, reporting, backUp),
      ),
    ],
    options,
  );
  await advise();
}

export async function unprotect(wishes: string[], options: Options): Promise<void> {
  if (wishes.length > 0 === Boolean(options.all))
    throw new UsageError('Name the workflows to unprotect, or pass --all.');
  const api = await openToChange(options);
  const workflows = await all(api.workflows());
  const steps = planUnprotect(api, workflows, options.all ? workflows : choose(workflows, wishes), backUp);
  if (steps.length === 0) print('There is nothing to unprotect.');
  else await carryOut(steps, options);
}

/** The editor imports it as it is. It holds whatever secrets were typed into the nodes. */
const backUp: Backup = ({ id, name, nodes, connections, settings }) => {
  const folder = join(dataDir(readEnvironment()), 'n8n-backups');
  const file = join(folder, `${encodeURIComponent(id)}-${new Date().toISOString().replaceAll(':', '-')}.json`);
  mkdirSync(folder, { recursive: true });
  writeFileSync(file, `${JSON.stringify({ name, nodes, connections, settings }, null, 2)}\n`, {
    mode: 0o600,
    flag: 'wx',
  });
  return file;
};
