import { UsageError } from '../../../clients/cli/errors.js';
import { print, say } from '../../../clients/cli/output.js';
import { readToken, serviceUrl } from '../../../config/access.js';
import { type Environment, readEnvironment } from '../../../config/environment.js';
import { all } from '../api/api.js';
import { planConnect } from '../api/connect.js';
import { planDisconnect } from '../api/disconnect.js';
import type { Step } from '../api/steps.js';
import { choose, type InstanceOptions, openInstance, urlOption } from './instance.js';

interface Options extends InstanceOptions {
  all?: boolean;
  dryRun?: boolean;
  replace?: boolean;
  repriseUrl?: string;
}

export async function connect(wishes: string[], options: Options): Promise<void> {
  if (wishes.length > 0 === Boolean(options.all)) throw new UsageError('Name the workflows to connect, or pass --all.');
  const environment = readEnvironment();
  const repriseUrl = urlOption('--reprise-url', options.repriseUrl ?? serviceUrl(environment));
  const api = await openInstance(options);
  const workflows = await all(api.workflows());
  const chosen = options.all ? workflows.filter(({ isArchived }) => !isArchived) : choose(workflows, wishes);
  const steps = await planConnect(api, workflows, chosen, {
    repriseUrl,
    intakeToken: () => intakeToken(environment),
    replace: options.replace ?? false,
  });
  await carryOut(steps, options);
  if (options.repriseUrl === undefined && /^https?:\/\/(?:127\.|localhost\b|\[::1\])/.test(repriseUrl)) {
    say(
      `An n8n in a container or on another machine cannot reach ${repriseUrl}. For that, connect with --reprise-url.`,
    );
  }
}

export async function disconnect(wishes: string[], options: Options): Promise<void> {
  if (wishes.length > 0 && options.all) throw new UsageError('Name workflows or pass --all, not both.');
  const api = await openInstance(options);
  const workflows = await all(api.workflows());
  const steps = await planDisconnect(api, workflows, wishes.length > 0 ? choose(workflows, wishes) : workflows);
  if (steps.length === 0) print('There is nothing to disconnect.');
  else await carryOut(steps, options);
}

function intakeToken(environment: Environment): string {
  const token = readToken(environment, 'intake');
  if (!token)
    throw new Error(
      "There is no intake token yet. Run `reprise up` first, or set REPRISE_INTAKE_TOKEN to the service's.",
    );
  if (token !== readToken(environment, 'operator')) return token;
  throw new Error(
    "The intake token is the operator's too, and n8n must not get that. Give REPRISE_INTAKE_TOKEN a value of its own.",
  );
}

/** One workflow that cannot be changed does not keep the others from it. */
async function carryOut(steps: Step[], { dryRun }: Options): Promise<void> {
  let failures = 0;
  const tell = (mark: string, text: string): void => print(`${mark.padEnd(7)} ${text}.`);
  for (const { text, run, vital } of steps) {
    if (!run) tell('-', text);
    else if (dryRun) tell('planned', text);
    else if (vital && failures > 0) tell('skipped', text);
    else {
      try {
        await run();
        tell('done', text);
      } catch (error) {
        tell('failed', text);
        if (vital) throw error;
        say(`        ${(error as Error).message}`);
        failures++;
      }
    }
  }
  if (dryRun) print('This was a dry run: nothing has changed.');
  if (failures > 0) throw new Error('Not every workflow could be changed. It is safe to run the command again.');
}
