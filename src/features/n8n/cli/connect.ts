import { UsageError } from '../../../clients/cli/errors.js';
import { print, say } from '../../../clients/cli/output.js';
import { readToken, serviceUrl } from '../../../config/access.js';
import { type Environment, readEnvironment } from '../../../config/environment.js';
import { all, type N8nApi } from '../api/api.js';
import { type Made, planConnect } from '../api/connect.js';
import { planDisconnect } from '../api/disconnect.js';
import type { Step } from '../api/steps.js';
import { isRecentEnough, TOO_OLD } from '../api/version.js';
import { reportNodeOf } from '../rules/error-workflow.js';
import { isCompanion } from '../rules/protect/companion.js';
import type { SavedWorkflow } from '../rules/workflow.js';
import { choose, type InstanceOptions, openInstance, urlOption } from './instance.js';

export interface Options extends InstanceOptions {
  all?: boolean;
  dryRun?: boolean;
  replace?: boolean;
  repriseUrl?: string;
}

interface Connection {
  api: N8nApi;
  workflows: SavedWorkflow[];
  chosen: SavedWorkflow[];
  steps: Step[];
  made: Made;
  repriseUrl: string;
  /** Says what is left for the operator to do. */
  advise(): Promise<void>;
}

export async function connect(wishes: string[], options: Options): Promise<void> {
  const { steps, advise } = await planConnection(wishes, options, 'connect');
  await carryOut(steps, options);
  await advise();
  say('To heal each failed row by itself, and not a whole run at once, use: reprise n8n protect --all');
}

export async function planConnection(wishes: string[], options: Options, verb: string): Promise<Connection> {
  if (wishes.length > 0 === Boolean(options.all)) throw new UsageError(`Name the workflows to ${verb}, or pass --all.`);
  const environment = readEnvironment();
  const repriseUrl = urlOption('--reprise-url', options.repriseUrl ?? serviceUrl(environment));
  const api = await openToChange(options);
  const workflows = await all(api.workflows());
  const named = options.all ? workflows.filter(({ isArchived }) => !isArchived) : choose(workflows, wishes);
  const chosen = named.filter((workflow) => !reportNodeOf(workflow) && !isCompanion(workflow));
  const plan = await planConnect(api, workflows, chosen, {
    repriseUrl,
    intakeToken: () => intakeToken(environment),
    replace: options.replace ?? false,
  });
  const advise = async (): Promise<void> => {
    if (options.repriseUrl === undefined && /^https?:\/\/(?:127\.|localhost\b|\[::1\])/.test(repriseUrl))
      say(
        `An n8n in a container or on another machine cannot reach ${repriseUrl}. For that, ${verb} with --reprise-url.`,
      );
    const config = await options.loadConfig().catch(() => undefined);
    if (!config?.n8n?.backfill)
      say(
        'n8n drops a report while Reprise is down. To import those runs later, add this under n8n in reprise.yaml: backfill: { every: 15m }',
      );
  };
  return { api, workflows, chosen, repriseUrl, advise, ...plan };
}

export async function openToChange(options: Options): Promise<N8nApi> {
  const api = await openInstance(options);
  if (await isRecentEnough(api)) return api;
  throw new Error(`${TOO_OLD} Nothing has changed.`);
}

export async function disconnect(wishes: string[], options: Options): Promise<void> {
  if (wishes.length > 0 && options.all) throw new UsageError('Name workflows or pass --all, not both.');
  const api = await openToChange(options);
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
export async function carryOut(steps: Step[], { dryRun }: Options): Promise<void> {
  let failures = 0;
  for (const { text, details = [], run, vital } of steps) {
    const tell = (mark: string, more?: unknown): void => {
      print(`${mark.padEnd(7)} ${text}.`);
      for (const line of [...details, ...(typeof more === 'string' ? [more] : [])]) print(`          ${line}`);
    };
    if (!run) tell('-');
    else if (dryRun) tell('planned');
    else if (vital && failures > 0) tell('skipped');
    else {
      try {
        tell('done', await run());
      } catch (error) {
        tell('failed');
        if (vital) throw error;
        say(`        ${(error as Error).message}`);
        failures++;
      }
    }
  }
  if (dryRun) print('This was a dry run: nothing has changed.');
  if (failures > 0) throw new Error('Not every workflow could be changed. It is safe to run the command again.');
}
