/** @import { FailureView, Page, TargetView } from '../types.js' */
/** @import { Choice } from './choices.js' */
import { change } from '../lib/api.js';
import { useLive } from '../lib/hooks.js';
import { html } from '../lib/html.js';
import { parseJson, stringifyJson } from '../lib/json.js';
import { JsonBlock } from './basics.js';
import { CHOICES } from './choices.js';
import { Proposal } from './diagnosis.js';
import { Dialog, NoteField } from './dialog.js';

export const MARK_WARNING = 'An earlier call may have taken effect. Sending it again could repeat that.';

/** @type {Record<string, object>} */
const FINDINGS = { notHappened: { happened: false }, happened: { happened: true }, doneByHand: { doneByHand: true } };

/**
 * `item` is as it stood when the person chose, so the decision is bound to the version that they saw.
 * @param {{ item: FailureView, choice: Choice, onClose(): void }} props
 */
export function DecideOne({ item, choice, onClose }) {
  const { label, decision, effect } = CHOICES[choice];
  const isRetry = decision === 'retry' && choice !== 'hurry';
  const mayCall = isRetry || (decision === 'approve' && item.proposal?.kind !== 'escalate');
  /** @param {Record<string, string>} fields */
  const decide = async ({ note, payload, target, finding, result, undo }) =>
    change(`failures/${item.id}/decision`, {
      decision,
      version: item.version,
      proposalId: item.proposal?.id,
      note: note || undefined,
      payload: payload === undefined ? undefined : readPayload(payload, item),
      target: target || undefined,
      ...FINDINGS[finding ?? ''],
      result: result ? readJson('The result', result) : undefined,
      undo: undo ? true : undefined,
    });
  const canUndo = item.saga?.direction === 'forward' && item.saga.steps.some(({ state }) => state === 'done');
  return html`<${Dialog} title=${`${label} this item`} confirm=${label} onConfirm=${decide} onClose=${onClose}>
    ${choice === 'approve' && item.proposal ? html`<${Proposal} proposal=${item.proposal} />` : html`<p>${effect}</p>`}
    ${item.marked && mayCall && html`<p class="notice warn">${MARK_WARNING}</p>`}
    ${isRetry && html`<${NextCall} item=${item} isEdited=${choice === 'edit'} />`}
    ${isRetry && (choice !== 'edit' || item.marked) && html`<${FindingFields} item=${item} />`}
    ${isRetry && html`<${TargetField} item=${item} />`}
    ${isRetry && choice !== 'edit' && canUndo && html`<label class="line"><input type="checkbox" name="undo" />Undo the completed steps instead</label>`}
    <${NoteField} />
  <//>`;
}

/** @param {string} what @param {string} text */
function readJson(what, text) {
  try {
    return parseJson(text);
  } catch (error) {
    throw new Error(`${what} is not valid JSON: ${/** @type {Error} */ (error).message}`);
  }
}

/** The API takes null for no edit, and would send the old payload. @param {string} text @param {FailureView} item */
function readPayload(text, { nextPayload }) {
  const payload = readJson('The payload', text);
  if (payload === null && nextPayload !== null) throw new Error('The payload cannot be only null.');
  return payload;
}

/** What is about to be sent, where the rest of the page would suggest something else. @param {{ item: FailureView, isEdited: boolean }} props */
function NextCall({ item: { saga, payload, nextPayload }, isEdited }) {
  const undone = saga?.direction === 'undo' && saga.steps.findLast(({ state }) => state === 'done');
  const differs = stringifyJson(nextPayload) !== stringifyJson(payload);
  return html`${undone && html`<p>The next call undoes <strong>${undone.name}</strong>.</p>`}
    ${isEdited && html`<${PayloadField} payload=${nextPayload} />`}
    ${!isEdited && differs && html`<p>It sends this, and not the payload as received:</p><${JsonBlock} value=${nextPayload} />`}`;
}

/** @param {{ payload: unknown }} props */
function PayloadField({ payload }) {
  const text = stringifyJson(payload, 2);
  return html`<label>Payload
      <textarea name="payload" class="code" rows=${Math.min(16, text.split('\n').length + 1)} spellcheck=${false}
        autocapitalize="off" defaultValue=${text} />
    </label>
    ${text.includes('[masked]') && html`<p class="quiet">A value left as [masked] keeps its real value.</p>`}`;
}

/** @param {{ item: FailureView }} props */
function FindingFields({ item: { marked, saga } }) {
  return html`<label>What has happened at the target?
      <select name="finding">
        <option value="">${marked ? 'I do not know, and accept the risk' : 'Nothing, so send it'}</option>
        ${marked && html`<option value="notHappened">I checked: the call did not take effect</option>`}
        ${marked && html`<option value="happened">I checked: it took effect, so do not send it</option>`}
        <option value="doneByHand">I have done it by hand, so do not send it</option>
      </select>
    </label>
    ${saga && html`<label>The result of the step that is done, as JSON, where a later step or an undo needs it<input name="result" class="code" /></label>`}`;
}

/** Where a retry goes. It stays with the fallback only if a call there is in doubt. @param {FailureView} item */
function nextTarget({ saga, marked, fallback, target }) {
  if (marked && fallback) return fallback;
  if (saga?.direction === 'undo') return saga.steps.findLast(({ state }) => state === 'done')?.undo;
  return saga?.steps.find(({ state }) => state === 'pending')?.target ?? target;
}

/** A saga's step can be given another target only once its own has left the config. @param {{ item: FailureView }} props */
function TargetField({ item }) {
  const current = nextTarget(item);
  const targets = /** @type {Page<TargetView> | undefined} */ (useLive('targets', 60_000).data)?.items ?? [];
  if (item.saga && (item.saga.problem || !targets.length || targets.some(({ name }) => name === current))) return null;
  return html`<label>Target
    <select name="target">
      <option value="">${current ?? 'As configured for its source'}</option>
      ${targets.filter(({ name }) => name !== current).map(({ name }) => html`<option key=${name} value=${name}>${name}</option>`)}
    </select>
  </label>`;
}
