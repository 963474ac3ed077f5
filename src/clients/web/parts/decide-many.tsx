import { useEffect, useState } from 'preact/hooks';
import { change, request } from '../lib/api.js';
import { counted, number } from '../lib/format.js';
import { useAction } from '../lib/hooks.js';
import type { BatchReceipt, Markup, ProposalKind, ProposalView, Query } from '../types.js';
import { Problem } from './basics.js';
import type { Choice } from './choices.js';
import { CHOICES, proposalWording } from './choices.js';
import { Diff, Proposal } from './diagnosis.js';
import { Dialog, NoteField } from './dialog.js';

/**
 * A decision on all the items of a filter. It cannot be confirmed before a dry run has counted them, and
 * covers no other.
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
  proposal?: ProposalView | null;
  onStart?(batchId: string): void;
  onClose(): void;
}): Markup {
  const { label, decision, effect } = CHOICES[choice];
  const asked = { filter, decision, proposalId: proposal?.id };
  const [seen, setSeen] = useState<BatchReceipt>();
  const counting = useAction();
  const count = async () =>
    setSeen(await request<BatchReceipt>('POST', 'batches', { body: { ...asked, dryRun: true } }));
  useEffect(() => void counting.run(count), []);

  const decide = async ({ note }: Record<string, string>) => {
    const { batchId } = await change<BatchReceipt>('batches', {
      ...asked,
      selectionId: seen?.selectionId,
      note: note || undefined,
    });
    if (batchId) onStart?.(batchId);
  };
  const confirm = seen && seen.items > 0 && `${label} ${counted(seen.items, 'item')}`;
  return (
    <Dialog title={`${label} all`} confirm={confirm} onConfirm={decide} onClose={onClose}>
      {choice === 'approve' && proposal ? (
        <Proposal proposal={seen?.repairs ? { ...proposal, diff: undefined } : proposal} />
      ) : (
        <p>{effect}</p>
      )}
      <Problem text={counting.problem} />
      {counting.busy && <p class="quiet">Counting…</p>}
      {seen && <Coverage receipt={seen} choice={choice} />}
      {seen?.repairs && <Repairs repairs={seen.repairs} of={seen.proposals.patch ?? 0} />}
      <NoteField />
    </Dialog>
  );
}

function Repairs({ repairs, of }: { repairs: NonNullable<BatchReceipt['repairs']>; of: number }): Markup {
  const unseen = of - repairs.length;
  return (
    <>
      {repairs.map(({ id, diff }) => (
        <div key={id}>
          <p class="quiet">{id}</p>
          <Diff diff={diff} />
        </div>
      ))}
      {unseen > 0 && <p class="notice warn">Not shown: {counted(unseen, 'more repair')}.</p>}
    </>
  );
}

function Coverage({
  receipt: { items, marked, proposals },
  choice,
}: {
  receipt: BatchReceipt;
  choice: Choice;
}): Markup {
  if (items === 0) return <p class="notice plain">No item here is waiting for this decision.</p>;
  const kinds = Object.entries(proposals) as [ProposalKind, number][];
  const mayCall = choice === 'approve' || CHOICES[choice].decision === 'retry';
  const risk = mayCall ? ' Confirming accepts that it may happen twice.' : '';
  return (
    <>
      <p>
        This covers <strong>{counted(items, 'item')}</strong>. Any that arrive or change from now on are left as they
        are.
      </p>
      {choice === 'approve' && items > 1 && (
        <p>The proposal above is that of one item. Each gets its own, with its own values:</p>
      )}
      {choice === 'approve' && (
        <ul>
          {kinds.map(([kind, count]) => (
            <li>
              {number(count)} to {proposalWording(kind)}
            </li>
          ))}
        </ul>
      )}
      {marked > 0 ? (
        <p class="notice warn">
          <strong>{counted(marked, 'marked item')}: </strong>an earlier call may have taken effect.{risk}
        </p>
      ) : (
        <p class="notice good">No marked items: no earlier call has an unknown outcome.</p>
      )}
    </>
  );
}
