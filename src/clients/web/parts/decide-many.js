/** @import { BatchReceipt, ProposalKind, ProposalView, Query } from '../types.js' */
/** @import { Choice } from './choices.js' */
import { useEffect, useState } from 'preact/hooks';
import { change, request } from '../lib/api.js';
import { counted, number } from '../lib/format.js';
import { useAction } from '../lib/hooks.js';
import { html } from '../lib/html.js';
import { Problem } from './basics.js';
import { CHOICES, PROPOSALS } from './choices.js';
import { Diff, Proposal } from './diagnosis.js';
import { Dialog, NoteField } from './dialog.js';

/**
 * A decision on all the items of a filter. It cannot be confirmed before a dry run has counted them, and
 * covers no other.
 * @param {{ filter: Query, choice: Choice, proposal?: ProposalView | null, onStart?(batchId: string): void,
 *   onClose(): void }} props
 */
export function DecideMany({ filter, choice, proposal, onStart, onClose }) {
  const { label, decision, effect } = CHOICES[choice];
  const asked = { filter, decision, proposalId: proposal?.id };
  const [seen, setSeen] = useState(/** @type {BatchReceipt | undefined} */ (undefined));
  const counting = useAction();
  const count = async () => setSeen(await request('POST', 'batches', { body: { ...asked, dryRun: true } }));
  useEffect(() => void counting.run(count), []);

  /** @param {Record<string, string>} fields */
  const decide = async ({ note }) => {
    const { batchId } = await change('batches', { ...asked, selectionId: seen?.selectionId, note: note || undefined });
    onStart?.(batchId);
  };
  const confirm = seen && seen.items > 0 && `${label} ${counted(seen.items, 'item')}`;
  return html`<${Dialog} title=${`${label} all`} confirm=${confirm} onConfirm=${decide} onClose=${onClose}>
    ${choice === 'approve' && proposal ? html`<${Proposal} proposal=${seen?.repairs ? { ...proposal, diff: undefined } : proposal} />` : html`<p>${effect}</p>`}
    <${Problem} text=${counting.problem} />
    ${counting.busy && html`<p class="quiet">Counting…</p>`}
    ${seen && html`<${Coverage} receipt=${seen} choice=${choice} />`}
    ${seen?.repairs && html`<${Repairs} repairs=${seen.repairs} of=${seen.proposals.patch} />`}
    <${NoteField} />
  <//>`;
}

/** @param {{ repairs: NonNullable<BatchReceipt['repairs']>, of: number }} props */
function Repairs({ repairs, of }) {
  const unseen = of - repairs.length;
  return html`${repairs.map(({ id, diff }) => html`<div key=${id}><p class="quiet">${id}</p><${Diff} diff=${diff} /></div>`)}
    ${unseen > 0 && html`<p class="notice warn">Not shown: ${counted(unseen, 'more repair')}.</p>`}`;
}

/** @param {{ receipt: BatchReceipt, choice: Choice }} props */
function Coverage({ receipt: { items, marked, proposals }, choice }) {
  if (items === 0) return html`<p class="notice plain">No item here is waiting for this decision.</p>`;
  const kinds = /** @type {[ProposalKind, number][]} */ (Object.entries(proposals));
  const mayCall = choice === 'approve' || CHOICES[choice].decision === 'retry';
  const risk = mayCall ? ' Confirming accepts that it may happen twice.' : '';
  return html`<p>This covers <strong>${counted(items, 'item')}</strong>. Any that arrive or change from now on are left as they are.</p>
    ${choice === 'approve' && items > 1 && html`<p>The proposal above is that of one item. Each gets its own, with its own values:</p>`}
    ${choice === 'approve' && html`<ul>${kinds.map(([kind, count]) => html`<li>${number(count)} to ${PROPOSALS[kind]}</li>`)}</ul>`}
    ${
      marked > 0
        ? html`<p class="notice warn"><strong>${counted(marked, 'marked item')}: </strong>an earlier call may have taken effect.${risk}</p>`
        : html`<p class="notice good">No marked items: no earlier call has an unknown outcome.</p>`
    }`;
}
