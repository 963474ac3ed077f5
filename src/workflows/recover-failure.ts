import { CancellationScope, CancelledFailure, continueAsNew, workflowInfo } from '@temporalio/workflow';
import { type Outcome, type Run, SHORTEST_TIMER_MS, type Step, type Ticket } from '../domain/recovery/step.js';
import { activities, inPlaceActivities, localActivities } from './activities.js';
import { Inbox, type Message, type TimedStep } from './inbox.js';
import { showProgress } from './visibility.js';

const LONGEST_HISTORY = 2000;

/**
 * Recovers one failed item: classify it, ask Claude where the rules are unsure, then back off and deliver until it is
 * through. A saga that cannot go forward is compensated, and whatever needs a person waits for approval or is escalated.
 *
 * Each activity commits its result to the ledger in Postgres and returns the next step. So the user's data stays out of
 * the history, and a new run can take over at any point.
 */
export async function recoverFailure(run: Run): Promise<Outcome> {
  const inbox = new Inbox();
  // A cancellation arrives through the inbox, between steps, so that it never cuts a call or a compensation short.
  const outcome = await CancellationScope.nonCancellable(async () => {
    let step = await classify(run, 'classify the error');
    while (step.kind !== 'done') {
      showProgress(step);
      if (workflowInfo().historyLength > LONGEST_HISTORY && inbox.isEmpty)
        await continueAsNew<typeof recoverFailure>(run);
      const message = inbox.take(step.turn);
      step = await (message ? handleMessage(run, step, message) : takeStep(run, step, inbox));
    }
    showProgress(step);
    return step.outcome;
  });
  if (inbox.wasCancelled && outcome !== 'recovered') throw new CancelledFailure(`Cancelled, and ${outcome}`);
  return outcome;
}

/** A wait that a message interrupts returns its own step, which is taken up again unless the message changes it. */
async function takeStep(run: Run, step: Exclude<Step, { kind: 'done' }>, inbox: Inbox): Promise<Step> {
  const ticket = ticketFor(run, step);
  switch (step.kind) {
    case 'classify':
      return classify(run, step.label);
    case 'analyse':
      return askClaude(ticket, step);
    case 'repair':
      return repairPayload(ticket, step);
    case 'refresh':
      return refreshToken(ticket, step);
    case 'deliver':
      return backOffAndDeliver(ticket, step, inbox);
    case 'verify':
      return verifyDelivery(ticket, step, inbox);
    case 'work':
      return doFeatureWork(ticket, step, inbox);
    case 'undo':
      return compensate(ticket, step, inbox);
    case 'hold':
      return waitForRelease(ticket, step, inbox);
    case 'ask':
      return waitForApproval(ticket, step, inbox);
  }
}

/** The rules give the error a category, and the policy chooses what to do about it. */
function classify(run: Run, summary: string): Promise<Step> {
  return localActivities.classify(run, summary);
}

/** One item asks for its whole incident, while the others are on hold. With no answer, the rules carry on alone. */
function askClaude(ticket: Ticket, step: Step): Promise<Step> {
  return activities.analyse(ticket, step.label);
}

function repairPayload(ticket: Ticket, step: Step): Promise<Step> {
  return localActivities.repair(ticket, step.label);
}

function refreshToken(ticket: Ticket, step: Step): Promise<Step> {
  return activities.refresh(ticket, step.label);
}

/** One attempt at the item's target, or at the next step of its saga. */
async function backOffAndDeliver(ticket: Ticket, step: TimedStep & { inPlace?: true }, inbox: Inbox): Promise<Step> {
  if ((await backOff(step, inbox)) === 'interrupted') return step;
  return (step.inPlace ? inPlaceActivities : activities).deliver(ticket, step.label);
}

/** A call may have taken effect with no reply to show for it, so the target is asked before the call is repeated. */
async function verifyDelivery(ticket: Ticket, step: TimedStep, inbox: Inbox): Promise<Step> {
  if ((await backOff(step, inbox)) === 'interrupted') return step;
  return activities.verify(ticket, step.label);
}

/** A step that a feature defines, such as retrying an n8n execution or restarting a container. */
async function doFeatureWork(ticket: Ticket, step: TimedStep, inbox: Inbox): Promise<Step> {
  if ((await backOff(step, inbox)) === 'interrupted') return step;
  return activities.work(ticket, step.label);
}

/**
 * Saga compensation, latest step first: one attempt to undo the latest completed step. The next step is then another
 * attempt, the compensation of the step before it, or the outcome `compensated`. One that keeps failing goes to a person.
 */
async function compensate(ticket: Ticket, step: TimedStep, inbox: Inbox): Promise<Step> {
  if ((await backOff(step, inbox)) === 'interrupted') return step;
  return activities.undo(ticket, step.label);
}

/** On hold, as behind an open breaker or an earlier item. The `wake` signal ends it, and the timer covers a lost signal. */
async function waitForRelease(ticket: Ticket, step: TimedStep, inbox: Inbox): Promise<Step> {
  if ((await inbox.wait(step, step.label)) === 'interrupted') return step;
  return localActivities.resume(ticket, 'look again');
}

/** Waits for the `decide` signal until the proposal expires. */
async function waitForApproval(ticket: Ticket, step: TimedStep, inbox: Inbox): Promise<Step> {
  if ((await inbox.wait(step, step.label)) === 'interrupted') return step;
  return escalate(ticket);
}

/** Silence is never approval: the item becomes a dead letter, marked as escalated. */
function escalate(ticket: Ticket): Promise<Step> {
  return localActivities.expire(ticket, 'nobody decided in time');
}

/** Sleeps on a durable timer. A wait too short for one is sat out inside the activity. */
async function backOff(step: TimedStep, inbox: Inbox): Promise<'elapsed' | 'interrupted'> {
  return step.waitMs > SHORTEST_TIMER_MS ? inbox.wait(step, `wait to ${step.label}`) : 'elapsed';
}

function handleMessage(run: Run, step: Step, message: Message): Promise<Step> {
  switch (message.kind) {
    case 'decide':
      return localActivities.takeDecision(run, message.signal, `decision: ${message.signal.decision}`);
    case 'wake':
      return localActivities.resume(ticketFor(run, step), 'go on');
    case 'cancel':
      return localActivities.cancel(run, 'stop: cancelled');
  }
}

function ticketFor(run: Run, { turn }: Step): Ticket {
  return { ...run, turn };
}
