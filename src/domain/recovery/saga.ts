import type { SagaReport } from '../failure.js';
import { stringifyJson } from '../json/text.js';

export interface SagaStepPlan {
  name: string;
  target: string;
  undo?: string;
}

export interface SagaStep extends SagaStepPlan {
  /** `unreported` comes before the failed step, yet the sender did not list it as completed. */
  state: 'pending' | 'done' | 'undone' | 'no_undo' | 'unreported';
  /** JSON text. */
  result?: string;
  /** The payload that the step was done with, where that is not the original. Its undo gets the same. */
  payload?: string;
}

/** The steps are copied from the config on arrival, so that editing it cannot change a saga under way. */
export interface SagaProgress {
  name: string;
  direction: 'forward' | 'undo';
  /** The step whose failure the sender reported, which alone carries the sender's key unless `stepKeys` is set. */
  failedStep?: string;
  /** Each step's key is made from the sender's, as the sender would make it. */
  stepKeys?: boolean;
  steps: SagaStep[];
  /** A person's edit, which later steps start from. A repair answers one target only, and is not carried on. */
  editedPayload?: string;
  /** Why the report does not fit the config. Such a saga is never run, and `steps` holds it as reported. */
  problem?: string;
}

export function beginSaga(
  report: SagaReport,
  plan: readonly SagaStepPlan[] | undefined,
  otherProblem?: string,
): SagaProgress {
  const completed = new Map(
    report.completed.map(({ step, result }) => [step, result === undefined ? undefined : stringifyJson(result)]),
  );
  const failedStep = report.failedStep ?? plan?.find(({ name }) => !completed.has(name))?.name;
  const saga = {
    name: report.name,
    direction: 'forward' as const,
    failedStep,
    ...(report.stepKeys && { stepKeys: true }),
  };
  const problem = misfit(plan, [...completed.keys()], failedStep) ?? otherProblem;
  if (problem || !plan) {
    const steps = [...completed].map(([name, result]): SagaStep => ({ name, target: '', state: 'done', result }));
    return { ...saga, steps, problem };
  }
  const failedIndex = plan.findIndex(({ name }) => name === failedStep);
  const steps = plan.map((step, index): SagaStep => {
    if (completed.has(step.name)) return { ...step, state: 'done', result: completed.get(step.name) };
    return { ...step, state: index < failedIndex ? 'unreported' : 'pending' };
  });
  return { ...saga, steps };
}

function misfit(plan: readonly SagaStepPlan[] | undefined, completed: string[], failed?: string): string | undefined {
  if (!plan) return 'The saga that it names is not in the config.';
  if (failed === undefined || completed.includes(failed)) return 'The report lists the failed step as completed.';
  const known = [...completed, failed].every((name) => plan.some((step) => step.name === name));
  return known ? undefined : 'The report names a step that the configured saga does not have.';
}

/**
 * What a step is in the config's plan of today. A renamed one is known by its place, where that has a new name and no
 * target other than the step's own, or one that replaces it.
 */
export function successorOf(
  step: SagaStep,
  { steps }: SagaProgress,
  plan: readonly SagaStepPlan[] = [],
  targets: ReadonlyMap<string, unknown>,
): SagaStepPlan | undefined {
  const inPlace = plan.length === steps.length ? plan[steps.indexOf(step)] : undefined;
  const isRenamed =
    !steps.some(({ name }) => name === inPlace?.name) && (inPlace?.target === step.target || !targets.has(step.target));
  return plan.find(({ name }) => name === step.name) ?? (isRenamed ? inPlace : undefined);
}

/** Going forward, the first step still to do; undoing, the last step that is done and can be undone. */
export function currentStep({ direction, steps, problem }: SagaProgress): SagaStep | undefined {
  if (problem) return undefined;
  return direction === 'forward'
    ? steps.find(({ state }) => state === 'pending')
    : steps.findLast(({ state }) => state === 'done');
}

/** The configured target of the step whose failure the sender reported. */
export function failedTarget({ steps, failedStep, problem }: SagaProgress): string | undefined {
  return problem ? undefined : steps.find(({ name }) => name === failedStep)?.target;
}

export function finishStep(saga: SagaProgress, outcome: { result?: string; payload?: string }): SagaProgress {
  const current = currentStep(saga);
  const change: Partial<SagaStep> = saga.direction === 'forward' ? { ...outcome, state: 'done' } : { state: 'undone' };
  return { ...saga, steps: saga.steps.map((step) => (step === current ? { ...step, ...change } : step)) };
}

/** Gives a result to the step that is named, or else the one being undone, or else the latest that is done with none. */
export function withResult(saga: SagaProgress, result: string, name?: string): SagaProgress | undefined {
  const named = saga.steps.find((step) => step.state === 'done' && step.name === name);
  const lacking = saga.steps.findLast((step) => step.state === 'done' && step.result === undefined);
  const owner = named ?? (saga.direction === 'undo' ? currentStep(saga) : lacking);
  return owner && { ...saga, steps: saga.steps.map((step) => (step === owner ? { ...step, result } : step)) };
}

export function turnBack(saga: SagaProgress): SagaProgress {
  const steps = saga.steps.map((step): SagaStep => {
    return step.state === 'done' && step.undo === undefined ? { ...step, state: 'no_undo' } : step;
  });
  return { ...saga, direction: 'undo', steps };
}

export function canTurnBack(saga: SagaProgress | undefined): saga is SagaProgress {
  return saga?.direction === 'forward' && !saga.problem && saga.steps.some(({ state }) => state === 'done');
}

/** Names of the steps in one state, latest first: the order in which they are undone. */
export function stepsIn(saga: SagaProgress, state: SagaStep['state']): string[] {
  return saga.steps
    .filter((step) => step.state === state)
    .map(({ name }) => name)
    .reverse();
}

/** Names the steps before the failed one that the report left out. */
export function gapIn(saga: SagaProgress | undefined): string | undefined {
  const unreported = saga ? stepsIn(saga, 'unreported').reverse() : [];
  return unreported.length > 0 ? `The sender did not say whether these ran: ${unreported.join(', ')}.` : undefined;
}

/** A sentence for each title, which names the steps in its state. None where there is no such step. */
export function listSteps(saga: SagaProgress, states: Record<string, SagaStep['state']>): string[] {
  return Object.entries(states).flatMap(([title, state]) => {
    const steps = stepsIn(saga, state);
    return steps.length > 0 ? `${title}: ${steps.join(', ')}.` : [];
  });
}
