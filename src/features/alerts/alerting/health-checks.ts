import { settingsFor } from '../../../config/settings.js';
import { breakerState } from '../../../domain/pace/breaker.js';
import type { Severity } from '../../../domain/words.js';
import { CANARY_SOURCE } from '../../../domain/words.js';
import { ABOUT_THE_QUESTION, modelsOf } from '../../../recovery/analysis/models.js';
import type { Deps } from '../../../recovery/deps.js';
import { recentStalls } from '../../../store/stalls.js';
import { countFailingTasks } from '../../../store/tasks.js';
import { brokenChannelKey, type Healing, type HealthIssue, healingHasFallen, LEAST_SAMPLE } from '../rules/health.js';
import { clock, counted, percent, span } from '../rules/message.js';
import { channelRecords } from '../store/deliveries.js';
import { backlogByLane, failedCallsOf, healingBetween, latestCanaries, targetGates } from '../store/health.js';

const DAY_MS = 86_400_000;
const RECENT_MS = 15 * 60_000;

type Lanes = Awaited<ReturnType<typeof backlogByLane>>;

/** Each has a runbook in docs/alerts.md or docs/troubleshooting.md. */
export async function findHealthIssues(deps: Deps): Promise<HealthIssue[]> {
  const lanes = await backlogByLane(deps.db);
  const issues: HealthIssue[] = [];
  for (const check of [
    claudeFailing,
    healingFallen,
    breakersOpen,
    backlogGrowing,
    itemsStalled,
    tasksFailing,
    canaryLate,
    channelsBroken,
  ]) {
    for await (const issue of check(deps, lanes)) issues.push(issue);
  }
  return issues;
}

function issue(key: string, severity: Severity, title: string, text: string): HealthIssue {
  return { key: `health:${key}`, severity, title, text, facts: [], link: '/' };
}

/** It takes a later failure to show that an earlier one has lasted. With no key there is no model. */
async function* claudeFailing(deps: Deps): AsyncGenerator<HealthIssue> {
  for (const name of new Set(modelsOf(deps).map(({ model }) => model.model))) {
    const failed = await failedCallsOf(deps.db, name, ABOUT_THE_QUESTION, deps.now() - DAY_MS);
    if (!failed || failed.lastAt - failed.firstAt < deps.config.alerts.lasting) continue;
    const text =
      `${counted(failed.calls, 'call')} in a row failed since ${clock(failed.firstAt)}, the last with ${failed.problem}. ` +
      'Recovery goes on, by the fallback model or the rules alone. Run reprise doctor.';
    yield { ...issue(`claude:${name}`, 'medium', `Claude is failing: ${name}`, text), mustLastMs: 0 };
  }
}

async function* healingFallen({ db, config, now }: Deps): AsyncGenerator<HealthIssue> {
  const between = async (since: number, until: number): Promise<Healing> => {
    // In the other modes nothing heals unasked.
    const rows = (await healingBetween(db, since, until)).filter(
      ({ source }) => source !== CANARY_SOURCE && settingsFor(config, source).mode === 'auto',
    );
    const sum = (count: keyof Healing): number => rows.reduce((total, row) => total + row[count], 0);
    return { healed: sum('healed'), settled: sum('settled') };
  };
  const recent = await between(now() - RECENT_MS, now());
  if (recent.settled < LEAST_SAMPLE) return;
  const usual = await between(now() - RECENT_MS - DAY_MS, now() - RECENT_MS);
  if (!healingHasFallen(recent, usual, config.alerts.healingDrop)) return;
  const text =
    `Of ${counted(recent.settled, 'item')} in the last ${span(RECENT_MS)}, ${percent(recent.healed / recent.settled)} ` +
    `healed by themselves, against ${percent(usual.healed / usual.settled)} in the day before. Look at the newest incidents.`;
  yield issue('healing', 'medium', 'The self-healing rate has fallen', text);
}

async function* breakersOpen({ db, now }: Deps, lanes: Lanes): AsyncGenerator<HealthIssue> {
  const told = new Set<string>();
  for (const [name, breaker] of (await targetGates(db)).flatMap(({ breakers }) => Object.entries(breakers))) {
    const state = breakerState(breaker, now());
    const waiting = lanes.find(({ lane }) => lane === name)?.items ?? 0;
    // With no item to probe it, a breaker stays half-open long after the outage.
    if (told.has(name) || (state !== 'open' && !(state === 'half_open' && waiting > 0))) continue;
    // One alert for a target, however many of its tenants' breakers are open.
    told.add(name);
    const text =
      `Calls to ${name} have been failing since ${clock(breaker.openedAt ?? now())}. Waiting for it: ` +
      `${counted(waiting, 'item')}. They go on by themselves once it answers. Check the service.`;
    yield issue(`breaker:${name}`, 'high', `The breaker of ${name} is open`, text);
  }
}

async function* backlogGrowing({ config }: Deps, lanes: Lanes): AsyncGenerator<HealthIssue> {
  const level = lanes.reduce((sum, { items }) => sum + items, 0);
  if (level < config.alerts.backlog) return;
  const text =
    `${counted(level, 'item')} are queued or recovering, and they come faster than they go. ` +
    'Run reprise targets to see what holds them, and check that Temporal is up.';
  const facts = lanes
    .slice(0, 5)
    .map(({ lane, items }) => ({ label: lane || 'No target', value: counted(items, 'item') }));
  yield { ...issue('backlog', 'high', 'The backlog is growing', text), facts, level };
}

async function* itemsStalled({ db, now }: Deps): AsyncGenerator<HealthIssue> {
  for (const { isHandedOver, items, latest, cause } of await recentStalls(db, now() - RECENT_MS)) {
    const text = `${counted(items, 'item')} stopped moving. The latest is ${latest}: ${cause}. See the workers' logs.`;
    const found = isHandedOver
      ? issue('stuck', 'high', 'Stalled items need a person', `${text} A restart did not help.`)
      : issue('stalled', 'medium', 'Stalled items were restarted', text);
    yield { ...found, link: `/#/failures/${latest}`, mustLastMs: 0 };
  }
}

async function* tasksFailing({ db }: Deps): AsyncGenerator<HealthIssue> {
  const failing = await countFailingTasks(db);
  if (failing === 0) return;
  const text = `It has not taken ${counted(failing, 'request')} after many tries. Check Temporal and the workers' logs.`;
  yield issue('outbox', 'high', 'Temporal does not start or signal workflows', text);
}

/** Judged here and not in its workflow, so that it is still judged when Temporal is down. */
async function* canaryLate({ db, config, now }: Deps): AsyncGenerator<HealthIssue> {
  if (!config.alerts.canary) return;
  const { every, within, target } = config.alerts.canary;
  const canaries = await latestCanaries(db);
  const late = canaries.find(({ status, receivedAt }) => status !== 'recovered' && now() - receivedAt > within);
  if (late) {
    const text = `The item sent to ${target} at ${clock(late.receivedAt)} did not come through within ${span(within)}.`;
    yield {
      ...issue('canary', 'critical', 'The canary is late', text),
      link: `/#/failures/${late.id}`,
      mustLastMs: 0,
    };
  } else if (canaries.every(({ receivedAt }) => now() - receivedAt > every)) {
    const text = 'Its Schedule has stopped sending it. Check that Temporal is up and that the Schedule is not paused.';
    yield { ...issue('canary-unsent', 'critical', 'The canary is not being sent', text), mustLastMs: every + within };
  }
}

/** One failure that might have passed, with no later try, does not show that a channel is broken. */
async function* channelsBroken({ db, config, now }: Deps): AsyncGenerator<HealthIssue> {
  const { channels, lasting } = config.alerts;
  for (const { name, failingSince, failedAt = 0, refused, problem } of await channelRecords(db, [...channels.keys()])) {
    if (failingSince === undefined || (refused ? now() : failedAt) - failingSince < lasting) continue;
    const text = `No alert has reached it since ${clock(failingSince)}: ${problem}\nOnce it is mended, run reprise alerts test.`;
    const title = `The alert channel ${name} is failing`;
    yield { key: brokenChannelKey(name), severity: 'high', title, text, facts: [], mustLastMs: 0 };
  }
}
