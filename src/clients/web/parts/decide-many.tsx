import { useEffect, useState } from 'preact/hooks';
import { change, request } from '../lib/api.js';
import { counted, number } from '../lib/format.js';
import type { BatchReceipt, Effects, Markup, ProposalKind, Query } from '../types.js';
import { AlwaysFields, limitsIn, ScopeText } from './approvals.js';
import { Problem } from './basics.js';
import { CHOICES, type Choice, labelOf, proposalWording } from './choices.js';
import { Dialog } from './dialog.js';
import { readEffects, SelectionEffects } from './effects.js';
import { Checkbox, NoteField, Question } from './fields.js';

const ANSWERS = {
  happened: 'Yes, I found every one there. Do not send them again.',
  notHappened: 'No, I checked: none of them did. Send them.',
  unknown: 'I cannot tell. Send them again, though they may happen twice.',
};
type Finding = keyof typeof ANSWERS;

interface Counted {
  /** The request that was counted, as JSON. */
  key: string;
  receipt?: BatchReceipt;
  effects?: Effects;
  problem?: string;
}

/**
 * A decision on all the items of a filter. It cannot be confirmed before a dry run has counted them and shown what it
 * does to each, and it covers no other.
 */
export function DecideMany({
  filter,
  choice,
  proposal,
  onStart,
  onClose,
}: {
  filter: Query;
  choice: Choice;
  /** The kind that all the items have, if they agree. */
  proposal?: ProposalKind;
  onStart?(batchId: string): void;
  onClose(): void;
}): Markup {
  const { verb, effect } = CHOICES[choice];
  const [finding, setFinding] = useState<Finding>();
  const [always, setAlways] = useState(false);
  const isApproval = choice === 'approve' || (finding === 'unknown' && proposal === 'retry');
  const decision = isApproval ? 'approve' : CHOICES[choice].decision;
  const happened = finding && finding !== 'unknown' ? finding === 'happened' : undefined;
  const asked = { filter, decision, happened, always: (isApproval && always) || undefined };
  const isUnanswered = choice === 'check' && !finding;
  const { receipt, effects, problem } = useDryRun(isUnanswered ? undefined : asked);

  const decide = async (fields: Record<string, string>) => {
    const { batchId } = await change<BatchReceipt>('batches', {
      ...asked,
      always: asked.always && limitsIn(fields, 'always.'),
      selectionId: receipt?.selectionId,
      note: fields.note || undefined,
    });
    if (batchId) onStart?.(batchId);
  };
  const items = receipt && receipt.items > 0 && counted(receipt.items, 'item');
  const confirm = items && (happened ? `Record ${items} as done` : `${verb} ${items}`);
  const acceptsRisk = Boolean(receipt?.marked) && ['approve', 'retry', 'replay'].includes(choice);
  return (
    <Dialog title={labelOf(choice, 'all', proposal)} confirm={confirm} onConfirm={decide} onClose={onClose}>
      {choice === 'check' ? (
        <>
          <Question
            name="finding"
            question="Did the calls that are in doubt take effect?"
            answers={ANSWERS}
            onAnswer={setFinding}
          />
          <p class="quiet">If only some did, answer on each item's own page.</p>
        </>
      ) : (
        choice !== 'approve' && <p>{effect}</p>
      )}
      <Problem text={problem} />
      {!receipt && !problem && !isUnanswered && <p class="quiet">Counting…</p>}
      {receipt && <Coverage receipt={receipt} isApproval={isApproval} />}
      {receipt && effects && !happened && <SelectionEffects receipt={receipt} asked={{ decision }} first={effects} />}
      {receipt && acceptsRisk && (
        <Checkbox name="acceptRisk" required>
          I accept that the effect of {counted(receipt.marked, 'item')} may happen twice.
        </Checkbox>
      )}
      {isApproval && (
        <AlwaysFields key="always" acceptsRisk={Boolean(receipt?.marked)} onChange={setAlways}>
          {receipt?.standing?.map((scope) => (
            <ScopeText scope={scope} />
          ))}
        </AlwaysFields>
      )}
      <NoteField key="note" />
    </Dialog>
  );
}

/** Counts anew whenever what is asked changes, and gives nothing until that count is in. */
function useDryRun(asked: { decision: (typeof CHOICES)[Choice]['decision'] } | undefined): Omit<Counted, 'key'> {
  const key = JSON.stringify(asked ?? null);
  const [found, setFound] = useState<Counted>();
  useEffect(() => {
    if (!asked) return;
    let isWanted = true;
    const count = async (): Promise<Counted> => {
      const receipt = await request<BatchReceipt>('POST', 'batches', { body: { ...asked, dryRun: true } });
      return { key, receipt, effects: await readEffects(receipt, { decision: asked.decision }) };
    };
    count()
      .catch(({ message }): Counted => ({ key, problem: message }))
      .then((result) => isWanted && setFound(result));
    return () => {
      isWanted = false;
    };
  }, [key]);
  return found?.key === key ? found : {};
}

function Coverage({
  receipt: { items, marked, proposals },
  isApproval,
}: {
  receipt: BatchReceipt;
  isApproval: boolean;
}): Markup {
  if (items === 0) return <p class="notice plain">No item here is waiting for this decision.</p>;
  const kinds = Object.entries(proposals) as [ProposalKind, number][];
  return (
    <>
      <p>
        This covers <strong>{counted(items, 'item')}</strong>. Any that arrive or change from now on are left as they
        are.
      </p>
      {isApproval && kinds.length > 1 && (
        <ul>
          {kinds.map(([kind, count]) => (
            <li>
              {number(count)} to {proposalWording(kind)}
            </li>
          ))}
        </ul>
      )}
      {marked > 0 ? (
        <p class="notice warn">For {counted(marked, 'item')}, an earlier call may have taken effect.</p>
      ) : (
        <p class="quiet">No earlier call for them is in doubt.</p>
      )}
    </>
  );
}
