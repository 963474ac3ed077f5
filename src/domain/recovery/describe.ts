import type { Item } from './item.js';
import type { Proposal } from './proposal.js';
import { currentStep } from './saga.js';
import type { Step, StepKind } from './step.js';

/** The item's next step as its workflow sees it, with the words for Temporal's UI. */
export function stepOf(item: Item, context: { target?: string; maxAttempts: number; now: number }): Step {
  const { turn, status, verdict } = item;
  const { label, details, ...kind } = describe(item, context);
  return { turn, status, category: verdict?.category, label, details: details ?? label, ...kind };
}

type Described = StepKind & { label: string; details?: string };

function describe({ progress }: Item, { target, maxAttempts, now }: Parameters<typeof stepOf>[1]): Described {
  const { next, hold, saga, intent } = progress;
  const until = (time: number): number => Math.max(0, Math.ceil(time - now));
  const at = (time: number): string => clockTime(Math.max(time, now), now);
  if (hold) return { kind: 'hold', waitMs: until(hold.until), label: hold.reason };
  switch (next.kind) {
    case 'classify':
      return { kind: 'classify', label: 'classify the error' };
    case 'analyse':
      return { kind: 'analyse', label: 'ask Claude about the incident' };
    case 'repair':
      return { kind: 'repair', label: 'repair the payload' };
    case 'refresh':
      return { kind: 'refresh', label: `renew the token for ${target}` };
    case 'verify': {
      const label = `ask ${target} whether the call took effect`;
      const { notBefore } = next;
      return { kind: 'verify', waitMs: until(notBefore), label, details: `${label}, at ${at(notBefore)}` };
    }
    case 'deliver': {
      const kind = saga?.direction === 'undo' ? 'undo' : 'deliver';
      const step = saga && currentStep(saga)?.name;
      const what = step ? `${kind === 'undo' ? 'undo' : 'do'} ${step} at ${target}` : `deliver to ${target}`;
      const label = `${what}: attempt ${progress.attempts + 1} of ${maxAttempts}`;
      // A call whose worker has died is given up on only once it can no longer be running.
      const notBefore = intent?.recallAt ?? intent?.deadline ?? next.notBefore;
      return { kind, waitMs: until(notBefore), label, details: `${label}, next at ${at(notBefore)}` };
    }
    case 'work':
      return { kind: 'work', waitMs: until(next.notBefore), label: next.label };
    case 'ask': {
      const { id, kind, expiresAt } = next.proposal;
      const label = `waiting for approval: ${kind}`;
      const details = `${label}. ${publicReason(next.proposal)} Proposal ${id}, open until ${at(expiresAt)}.`;
      return { kind: 'ask', proposalId: id, waitMs: until(expiresAt), label, details };
    }
    case 'done':
      return { kind: 'done', outcome: next.status, label: next.status, details: `${next.status}: ${next.reason}` };
  }
}

/** A repair's reasons name the payload's fields, and a fix's its hosts, which stay out of Temporal. */
export function publicReason({ kind, reason }: Proposal): string {
  if (kind === 'fix_workflow') return 'A change to the workflow needs a look at its diff.';
  return kind === 'patch' ? 'A repair needs a look at its diff.' : reason;
}

function clockTime(time: number, now: number): string {
  const [day, clock] = new Date(time).toISOString().slice(0, 19).split('T');
  return new Date(now).toISOString().startsWith(`${day}T`) ? `${clock} UTC` : `${day} ${clock} UTC`;
}
