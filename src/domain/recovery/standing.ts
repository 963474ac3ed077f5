import { digest } from '../digest.js';
import type { RepairStep } from '../repair/steps.js';
import type { Category, ProposalKind } from '../words.js';
import type { Route } from './doubt.js';
import { currentTarget, type Item } from './item.js';
import type { Settings } from './policy.js';
import type { Proposal } from './proposal.js';

/** What a standing approval covers, as people are shown it. */
export interface Scope {
  source: string;
  target?: string;
  category: Category;
  kind: ProposalKind;
  reason: string;
  steps?: RepairStep[];
  /** It accepts that an effect may be repeated. */
  acceptsRisk: boolean;
}

export interface Terms {
  /** Equal for two proposals only if whoever has seen one has seen all the risk of the other. */
  terms: string;
  fingerprint: string;
  scope: Scope;
}

export interface ApprovalLimits {
  maxItems?: number;
  /** Milliseconds from when it is given. */
  for?: number;
}

/** What a proposal was made under, beyond its item. */
export interface Circumstances {
  settings: Settings;
  route?: Route;
  /** Where the saga's steps and undos go. */
  sagaRoutes?: (Route | undefined)[];
  lacksPayload: boolean;
}

/** The proposal's terms, or why it has to be decided each time. */
export function termsOf(item: Item, proposal: Proposal, under: Circumstances): Terms | { obstacle: string } {
  const { fault, mark, saga } = item.progress;
  const { kind, reason, risk, repair } = proposal;
  const { settings, route, sagaRoutes, lacksPayload } = under;
  if (settings.mode === 'shadow' || proposal.shadow) return { obstacle: 'In shadow mode nothing is done unasked.' };
  if (!fault) return { obstacle: 'It has no diagnosis, so nothing says which later items are like it.' };
  if (kind === 'fix_workflow') return { obstacle: 'Each change to a workflow needs a look at its own diff.' };
  if (risk === 'overwrite') return { obstacle: 'Only a person may let an item overwrite a later one.' };
  if (repair && !repair.reusable) return { obstacle: 'Its repair holds a value that suits this item alone.' };
  if (proposal.lacksTarget) return { obstacle: 'Its target is not in the config. Add it, and the item goes on.' };

  const { fingerprint, category } = fault;
  const acceptsRisk = mark !== undefined && kind !== 'escalate';
  const target = currentTarget(item);
  const scope = { source: item.source, target, category, kind, reason, steps: repair?.steps, acceptsRisk };
  // A reason names only the gravest concern, so those behind it count too.
  const concerns = {
    doubt: mark && [mark.reply, mark.coversEarlier],
    payload: [item.details.payloadDoubt, lacksPayload],
    config: [settings.mode, settings.disabled[category]],
    saga: saga && [saga.name, saga.direction, saga.steps.map(({ name, state }) => [name, state]), sagaRoutes],
  };
  return { terms: digest([fingerprint, scope, route, concerns]), fingerprint, scope };
}

interface PastDecision {
  decision: string;
  proposalKind?: ProposalKind;
  acceptedRisk: boolean;
}

/** An item that comes back with the same question has not been helped by the answer, and goes to a person. */
export function mayPassAgain(scope: Scope, past: readonly PastDecision[], isBackingOff: boolean): boolean {
  if (past.some(({ decision, acceptedRisk }) => decision === 'reject' || (acceptedRisk && scope.acceptsRisk)))
    return false;
  // Both come to an end by themselves: attempts are counted, and no repair is offered twice.
  if (!scope.acceptsRisk && (isBackingOff || scope.kind === 'patch')) return true;
  return !past.some(({ proposalKind }) => proposalKind === scope.kind);
}
