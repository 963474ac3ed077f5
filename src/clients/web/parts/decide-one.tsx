import { change } from '../lib/api.js';
import { useLive } from '../lib/hooks.js';
import { parseJson, stringifyJson } from '../lib/json.js';
import type { FailureView, Markup, Page, TargetView } from '../types.js';
import { JsonBlock } from './basics.js';
import type { Choice } from './choices.js';
import { CHOICES } from './choices.js';
import { Proposal } from './diagnosis.js';
import { Dialog, NoteField } from './dialog.js';

export const MARK_WARNING = 'An earlier call may have taken effect. Sending it again could repeat that.';

const FINDINGS: Record<string, object> = {
  notHappened: { happened: false },
  happened: { happened: true },
  doneByHand: { doneByHand: true },
};

/** `item` is as it stood when the person chose, so the decision is bound to the version that they saw. */
export function DecideOne({ item, choice, onClose }: { item: FailureView; choice: Choice; onClose(): void }): Markup {
  const { label, decision, effect } = CHOICES[choice];
  const isRetry = decision === 'retry' && choice !== 'hurry';
  const mayCall = isRetry || (decision === 'approve' && item.proposal?.kind !== 'escalate');
  const decide = async ({ note, payload, target, finding, result, undo }: Record<string, string>) =>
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
  return (
    <Dialog title={`${label} this item`} confirm={label} onConfirm={decide} onClose={onClose}>
      {choice === 'approve' && item.proposal ? <Proposal proposal={item.proposal} /> : <p>{effect}</p>}
      {item.marked && mayCall && <p class="notice warn">{MARK_WARNING}</p>}
      {isRetry && <NextCall item={item} isEdited={choice === 'edit'} />}
      {isRetry && (choice !== 'edit' || item.marked) && <FindingFields item={item} />}
      {isRetry && <TargetField item={item} />}
      {isRetry && choice !== 'edit' && canUndo && (
        <label class="line">
          <input type="checkbox" name="undo" />
          Undo the completed steps instead
        </label>
      )}
      <NoteField />
    </Dialog>
  );
}

function readJson(what: string, text: string): unknown {
  try {
    return parseJson(text);
  } catch (error) {
    throw new Error(`${what} is not valid JSON: ${(error as Error).message}`);
  }
}

/** The API takes null for no edit, and would send the old payload. */
function readPayload(text: string, { nextPayload }: FailureView): unknown {
  const payload = readJson('The payload', text);
  if (payload === null && nextPayload !== null) throw new Error('The payload cannot be only null.');
  return payload;
}

/** What is about to be sent, where the rest of the page would suggest something else. */
function NextCall({
  item: { saga, payload, nextPayload },
  isEdited,
}: {
  item: FailureView;
  isEdited: boolean;
}): Markup {
  const undone = saga?.direction === 'undo' && saga.steps.findLast(({ state }) => state === 'done');
  const differs = stringifyJson(nextPayload) !== stringifyJson(payload);
  return (
    <>
      {undone && (
        <p>
          The next call undoes <strong>{undone.name}</strong>.
        </p>
      )}
      {isEdited && <PayloadField payload={nextPayload} />}
      {!isEdited && differs && (
        <>
          <p>It sends this, and not the payload as received:</p>
          <JsonBlock value={nextPayload} />
        </>
      )}
    </>
  );
}

function PayloadField({ payload }: { payload: unknown }): Markup {
  const text = stringifyJson(payload, 2);
  return (
    <>
      <label>
        Payload
        <textarea
          name="payload"
          class="code"
          rows={Math.min(16, text.split('\n').length + 1)}
          spellcheck={false}
          autocapitalize="off"
          defaultValue={text}
        />
      </label>
      {text.includes('[masked]') && <p class="quiet">A value left as [masked] keeps its real value.</p>}
    </>
  );
}

function FindingFields({ item: { marked, saga } }: { item: FailureView }): Markup {
  return (
    <>
      <label>
        What has happened at the target?
        <select name="finding">
          <option value="">{marked ? 'I do not know, and accept the risk' : 'Nothing, so send it'}</option>
          {marked && <option value="notHappened">I checked: the call did not take effect</option>}
          {marked && <option value="happened">I checked: it took effect, so do not send it</option>}
          <option value="doneByHand">I have done it by hand, so do not send it</option>
        </select>
      </label>
      {saga && (
        <label>
          The result of the step that is done, as JSON, where a later step or an undo needs it
          <input name="result" class="code" />
        </label>
      )}
    </>
  );
}

/** Where a retry goes. It stays with the fallback only if a call there is in doubt. */
function nextTarget({ saga, marked, fallback, target }: FailureView): string | null | undefined {
  if (marked && fallback) return fallback;
  if (saga?.direction === 'undo') return saga.steps.findLast(({ state }) => state === 'done')?.undo;
  return saga?.steps.find(({ state }) => state === 'pending')?.target ?? target;
}

/** A saga's step can be given another target only once its own has left the config. */
function TargetField({ item }: { item: FailureView }): Markup {
  const current = nextTarget(item);
  const targets = useLive<Page<TargetView>>('targets', 60_000).data?.items ?? [];
  if (item.saga && (item.saga.problem || !targets.length || targets.some(({ name }) => name === current))) return null;
  return (
    <label>
      Target
      <select name="target">
        <option value="">{current ?? 'As configured for its source'}</option>
        {targets
          .filter(({ name }) => name !== current)
          .map(({ name }) => (
            <option key={name} value={name}>
              {name}
            </option>
          ))}
      </select>
    </label>
  );
}
