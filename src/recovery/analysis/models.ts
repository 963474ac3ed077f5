import { maskText } from '../../domain/mask/mask.js';
import { admit, type CallOutcome, type Limits, leasesOf, release } from '../../domain/pace/gate.js';
import type { Answer, Model } from '../../services/claude/ask.js';
import { configuredModels, NO_MODEL } from '../../services/claude/configured.js';
import { costUsd } from '../../services/claude/cost.js';
import { longestRequestMs } from '../../services/claude/limits.js';
import { detailOf } from '../../services/claude/problem.js';
import { changeGate } from '../../store/gates.js';
import { addModelCall, spendOf } from '../../store/model-calls.js';
import type { Deps } from '../deps.js';
import { throughOutage } from '../outage.js';

/** How long an analysis waits for the model's pace before the rules carry on. */
export const PACE_PATIENCE_MS = 20_000;
const DAY_MS = 86_400_000;

type Failed = Extract<Answer, { ok: false }>;
type Reply<T> = (T & { ok: true; usage?: Answer['usage'] }) | Failed;

export interface Asking {
  incidentId?: string;
  /** Names the caller's slot. */
  holder: string;
  signal: AbortSignal;
}

const BUSY = 'is busy with other questions';

/** Puts one request to the model, then to its fallback, within their pace, their breakers and the day's budget.
 * `isBusy` says that none was asked, and one will be free once it has answered others. */
export async function withModel<T>(
  deps: Deps,
  asking: Asking,
  request: (model: Model) => Promise<Reply<T>>,
): Promise<{ answer: T; model: string } | { problem: string; isBusy: boolean }> {
  const problems: string[] = [];
  let wasAsked = false;
  for (const { model, limits } of modelsOf(deps)) {
    const obstacle = (await overBudget(deps)) ?? (await awaitSlot(deps, limits, asking));
    if (obstacle) {
      problems.push(obstacle);
      continue;
    }
    wasAsked = true;
    const startedAt = performance.now();
    const reply = await request(model);
    const durationMs = performance.now() - startedAt;
    await throughOutage(() => account(deps, { model: model.model, limits, durationMs }, asking, reply), asking.signal);
    if (reply.ok) return { answer: reply, model: model.model };
    const detail = maskText(detailOf(reply), deps.config.secrets)
      .replace(/\p{Cc}+/gu, ' ')
      .toWellFormed();
    const problem = `${model.model}: ${reply.problem.replace('_', ' ')}, ${detail}`;
    deps.log.warn({ incident: asking.incidentId, problem: reply.problem }, `No answer from ${problem}`);
    problems.push(problem);
  }
  const isBusy = !wasAsked && problems.some((problem) => problem.endsWith(BUSY));
  return { problem: [...new Set(problems)].join('; ') || NO_MODEL, isBusy };
}

export function modelsOf({ claude: access, config: { claude } }: Deps): { model: Model; limits: Limits }[] {
  const { rateLimit: rates, concurrency, breaker } = claude;
  return configuredModels(access, claude).map(({ role: target, model }) => ({
    model,
    limits: { gate: `claude:${target}`, target, rates, concurrency, timeoutMs: longestRequestMs(model), breaker },
  }));
}

export function hasModel({ claude, config }: Deps): boolean {
  return configuredModels(claude, config.claude).length > 0;
}

async function overBudget({ db, config, now }: Deps): Promise<string | undefined> {
  const spent = await spendOf(db, { since: Math.floor(now() / DAY_MS) * DAY_MS });
  return spent.costUsd >= config.claude.dailyBudget ? 'the daily budget is spent' : undefined;
}

/** Says what stood in the way, or nothing once the slot is taken. */
async function awaitSlot(
  { db, now, sleep }: Deps,
  limits: Limits,
  { holder, signal }: Asking,
): Promise<string | undefined> {
  const deadline = now() + PACE_PATIENCE_MS;
  let isBusy = false;
  while (now() < deadline) {
    const { admission, pausedUntil, underWay } = await db.transaction((tx) =>
      changeGate(tx, limits.gate, (gate) => ({
        admission: admit(gate, limits, holder, now()),
        pausedUntil: gate.pausedUntil,
        underWay: leasesOf(gate, limits.target, now()).length,
      })),
    );
    if (admission.kind === 'go') return undefined;
    if (admission.kind === 'closed' && admission.why !== 'pace') return `the breaker of the ${limits.target} is open`;
    isBusy = underWay >= limits.concurrency && pausedUntil <= deadline;
    if (pausedUntil > deadline) break;
    await sleep(admission.kind === 'wait' ? admission.ms : 500, signal);
  }
  return `the ${limits.target} ${isBusy ? BUSY : 'is at its rate limit'}`;
}

function account<T>(
  { db, config, now }: Deps,
  { model, limits, durationMs }: { model: string; limits: Limits; durationMs: number },
  { incidentId, holder }: Asking,
  reply: Reply<T>,
): Promise<void> {
  const usage = reply.usage ?? { inputTokens: 0, outputTokens: 0 };
  const call = {
    incidentId,
    at: now(),
    model,
    durationMs,
    ...usage,
    costUsd: costUsd(model, usage, config.claude.prices),
  };
  return db.transaction(async (tx) => {
    await addModelCall(tx, { ...call, problem: reply.ok ? undefined : reply.problem });
    await changeGate(tx, limits.gate, (gate) => release(gate, limits, holder, outcomeOf(reply), now()));
  });
}

/** A bad answer to one question says nothing about the service. */
export const ABOUT_THE_QUESTION: readonly Failed['problem'][] = ['refused', 'truncated', 'nonsense', 'bad_request'];

function outcomeOf<T>(reply: Reply<T>): CallOutcome {
  if (reply.ok || ABOUT_THE_QUESTION.includes(reply.problem)) return { kind: 'answered', exhaustedForMs: null };
  return { kind: reply.problem === 'throttled' ? 'throttled' : 'down', retryAfterMs: reply.retryAfterMs };
}
