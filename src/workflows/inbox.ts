import { CancellationScope, condition, defineSignal, setHandler } from '@temporalio/workflow';
import type { DecideSignal, Step } from '../domain/recovery/step.js';
import { DECISIONS } from '../domain/words.js';

const decideSignal = defineSignal<[unknown]>('decide');
/** From the dispatcher: the hold of this turn is over. */
const wakeSignal = defineSignal<[unknown]>('wake');

export type TimedStep = Extract<Step, { waitMs: number }>;
export type Message = { kind: 'cancel' } | { kind: 'decide'; signal: DecideSignal } | { kind: 'wake' };

/** Signals and cancellation, kept until the workflow is between steps. Anything malformed is dropped. */
export class Inbox {
  wasCancelled = false;
  private readonly messages: Message[] = [];
  private wokenAtTurn = -1;
  private openProposal: string | undefined;

  constructor() {
    setHandler(decideSignal, (sent) => this.receiveDecision(sent));
    setHandler(wakeSignal, (turn) => {
      if (typeof turn === 'number') this.wokenAtTurn = Math.max(this.wokenAtTurn, turn);
    });
    CancellationScope.current().cancelRequested.catch(() => {
      this.wasCancelled = true;
      this.messages.push({ kind: 'cancel' });
    });
  }

  get isEmpty(): boolean {
    return this.messages.length === 0 && this.wokenAtTurn < 0;
  }

  take(turn: number): Message | undefined {
    if (this.messages.length > 0) return this.messages.shift();
    const isWoken = this.wokenAtTurn >= turn;
    this.wokenAtTurn = -1;
    return isWoken ? { kind: 'wake' } : undefined;
  }

  /** Sleeps durably for the step's wait, unless a message comes first. */
  async wait(step: TimedStep, summary: string): Promise<'elapsed' | 'interrupted'> {
    this.openProposal = step.kind === 'ask' ? step.proposalId : undefined;
    const hasMessage = (): boolean => this.messages.length > 0 || this.wokenAtTurn >= step.turn;
    const interrupted = await condition(hasMessage, Math.max(1, step.waitMs), { summary });
    this.openProposal = undefined;
    return interrupted ? 'interrupted' : 'elapsed';
  }

  /** A decision that names no proposal means the one waiting now. It must never land on a later one. */
  private receiveDecision(sent: unknown): void {
    const given = Object(sent) as Record<string, unknown>;
    const decision = DECISIONS.find((known) => known === given.decision);
    const proposalId = given.proposalId ?? this.openProposal;
    if (decision && typeof proposalId === 'string' && /^\w{1,64}$/.test(proposalId)) {
      this.messages.push({ kind: 'decide', signal: { decision, proposalId } });
    }
  }
}
