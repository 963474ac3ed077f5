/** @import { Page, RequestView } from '../types.js' */
import { useState } from 'preact/hooks';
import { link } from '../lib/address.js';
import { change, withQuery } from '../lib/api.js';
import { useIsOperator, useLive } from '../lib/hooks.js';
import { html } from '../lib/html.js';
import { Card, Time } from './basics.js';
import { MARK_WARNING } from './decide-one.js';
import { Dialog, NoteField } from './dialog.js';

/** @type {Record<RequestView['action'], string>} */
const WISHES = { retry: 'a retry', dismiss: 'a dismissal', fix: 'a workflow fix' };

/** What assistants have asked for. It is answered on the item's page, beside the facts. @param {{ failure?: string }} props */
export function Requests({ failure }) {
  /** @type {import('../lib/hooks.js').Live<Page<RequestView>>} */
  const { data } = useLive(withQuery('requests', { failure, state: 'pending', limit: '10' }), 5000);
  const [chosen, choose] = useState(/** @type {RequestView | undefined} */ (undefined));
  const mayAnswer = useIsOperator() && failure !== undefined;
  const entries = (data?.items ?? []).map(
    (request) => html`<div key=${request.id} class="note line">
      <div class="grow"><${Wish} request=${request} /></div>
      ${mayAnswer && html`<button onClick=${() => choose(request)}>Answer…</button>`}
      ${!failure && html`<a href=${link(`failures/${request.failureId}`)}>See the item</a>`}
    </div>`,
  );
  return html`${entries.length > 0 && html`<${Card} title="Requests" tone="warn">${entries}<//>`}
    ${chosen && html`<${Answer} request=${chosen} onClose=${() => choose(undefined)} />`}`;
}

/** @param {{ request: RequestView }} props */
function Wish({ request: { askedBy, askedAt, action, reason } }) {
  return html`<p class="quiet">${askedBy} asked for <strong>${WISHES[action]}</strong>, <${Time} at=${askedAt} /></p>
    <p>${reason}</p>`;
}

/** @param {{ request: RequestView, onClose(): void }} props */
function Answer({ request, onClose }) {
  const isRisky = request.action === 'retry' && request.marked;
  /** @param {Record<string, string>} fields */
  const answer = ({ decision, note }) =>
    change(`requests/${request.id}/decision`, {
      decision,
      version: request.version,
      note: note || undefined,
      acceptRisk: isRisky,
    });
  return html`<${Dialog} title="Answer the request" confirm="Answer" onConfirm=${answer} onClose=${onClose}>
    <${Wish} request=${request} />
    ${isRisky && html`<p class="notice warn">${MARK_WARNING}</p>`}
    <label>Decision
      <select name="decision" required>
        <option value="">Choose</option>
        <option value="approve">Approve, and carry it out</option>
        <option value="reject">Reject, and leave the item as it is</option>
      </select>
    </label>
    <${NoteField} />
  <//>`;
}
