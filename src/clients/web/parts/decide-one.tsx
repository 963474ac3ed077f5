import { useState } from 'preact/hooks';
import { makesCalls } from '../features.js';
import { change } from '../lib/api.js';
import { useLive } from '../lib/hooks.js';
import { readJson, stringifyJson } from '../lib/json.js';
import type { FailureView, Markup, Page, TargetView } from '../types.js';
import { AlwaysFields, limitsIn } from './approvals.js';
import { JsonBlock } from './basics.js';
import { CHOICES, type Choice, labelOf } from './choices.js';
import { Proposal } from './diagnosis.js';
import { Dialog } from './dialog.js';
import { Checkbox, Field, NoteField, PayloadField, Question, readPayload } from './fields.js';

export const MARK_WARNING = 'An earlier call may have taken effect. Sending it again could repeat that.';

const FINDINGS = {
  happened: {
    answer: 'Yes, I found it there. Do not send it again.',
    confirm: 'Record it as done',
    sent: { happened: true },
  },
  notHappened: { answer: 'No, I checked. Send it.', confirm: 'Send it', sent: { happened: false } },
  doneByHand: {
    answer: 'I have done it by hand. Do not send it.',
    confirm: 'Record it as done',
    sent: { doneByHand: true },
  },
  unknown: { answer: 'I cannot tell. Send it again, though it may happen twice.', confirm: 'Send it again', sent: {} },
};
type Finding = keyof typeof FINDINGS;

const DONE_EFFECTS = {
  none: 'Sends nothing, so no edit is used.',
  later: "This step is not sent again. The saga's later steps get the payload below.",
};

const ANSWERS = Object.fromEntries(
  Object.entries(FINDINGS).map(([finding, { answer }]) => [finding, answer]),
) as Record<Finding, string>;

/** `item` is as it stood when the person chose, so the decision is bound to the version that they saw. */
export function DecideOne({ item, choice, onClose }: { item: FailureView; choice: Choice; onClose(): void }): Markup {
  const { marked, proposal, saga } = item;
  const [finding, setFinding] = useState<Finding>();
  const isRetry = makesCalls(item) && CHOICES[choice].decision === 'retry' && choice !== 'hurry' && choice !== 'undo';
  const isDone = finding === 'happened' || finding === 'doneByHand';
  // To send it again in spite of the doubt is just what such a proposal asks.
  const isApproval =
    choice === 'approve' || (choice === 'check' && finding === 'unknown' && proposal?.kind === 'retry');
  const sends = isRetry && !isDone && (!marked || finding !== undefined);
  // Once the call is done, only a saga's later steps are left to take an edit.
  const hasLaterSteps =
    saga?.direction === 'forward' && saga.steps.filter(({ state }) => state === 'pending').length > 1;
  const edits = choice === 'edit' && (!isDone || hasLaterSteps);
  const effect = choice === 'edit' && isDone ? DONE_EFFECTS[edits ? 'later' : 'none'] : CHOICES[choice].effect;
  const decide = async (fields: Record<string, string>) => {
    const { note, payload, target, result, undo } = fields;
    return change(`failures/${item.id}/decision`, {
      decision: isApproval ? 'approve' : CHOICES[choice].decision,
      version: item.version,
      proposalId: proposal?.id,
      note: note || undefined,
      payload: payload === undefined || !edits ? undefined : readPayload(payload, item.nextPayload),
      target: target || undefined,
      ...(finding && FINDINGS[finding].sent),
      result: result ? readJson('result', result) : undefined,
      undo: undo || choice === 'undo' ? true : undefined,
      always: fields.always ? limitsIn(fields, 'always.') : undefined,
    });
  };
  const label = labelOf(choice, 'one', proposal?.kind);
  const confirm = finding ? FINDINGS[finding].confirm : marked && isRetry ? 'Confirm' : label;
  return (
    <Dialog title={label} confirm={confirm} onConfirm={decide} onClose={onClose}>
      <PayloadDoubt item={item} besides={choice === 'approve' ? proposal?.reason : undefined} />
      {marked && isRetry && (
        <Question
          name="finding"
          question={`Did the call to ${item.nextTarget ?? 'the target'} take effect?`}
          answers={ANSWERS}
          onAnswer={setFinding}
        />
      )}
      {choice === 'approve' && proposal ? <Proposal proposal={proposal} /> : choice !== 'check' && <p>{effect}</p>}
      <LeftBehind item={item} choice={choice} />
      {marked && !isRetry && ['approve', 'retry', 'replay'].includes(choice) && (
        <Checkbox name="acceptRisk" required>
          An earlier call may have taken effect. I accept that it may happen twice.
        </Checkbox>
      )}
      {choice === 'edit' ? (
        <div class="stack" hidden={!edits}>
          <NextCall item={item} isEdited />
        </div>
      ) : (
        sends && <NextCall item={item} isEdited={false} />
      )}
      {isRetry && !marked && choice !== 'edit' && (
        <Checkbox name="byHand" onChange={(isChecked) => setFinding(isChecked ? 'doneByHand' : undefined)}>
          {FINDINGS.doneByHand.answer}
        </Checkbox>
      )}
      {isRetry && saga && (isDone || saga.steps.some(({ state, result }) => state === 'done' && result === null)) && (
        <Field
          name="result"
          label="The result of the step that is done, as JSON, where a later step or an undo needs it"
        >
          <input name="result" class="code" />
        </Field>
      )}
      {sends && !isApproval && <TargetField item={item} />}
      {choice === 'check' && finding && finding !== 'unknown' && saga?.direction === 'forward' && (
        <Checkbox name="undo">Then go no further, and undo the completed steps</Checkbox>
      )}
      {isApproval && proposal && proposal.kind !== 'fix_workflow' && !proposal.shadow && (
        <AlwaysFields acceptsRisk={marked} />
      )}
      <NoteField key="note" />
    </Dialog>
  );
}

/** `besides` is a text beside it, which may say the same already. */
export function PayloadDoubt({ item, besides = '' }: { item: FailureView; besides?: string }): Markup {
  const { payloadDoubt } = item;
  if (!payloadDoubt || !makesCalls(item) || besides.includes(payloadDoubt)) return null;
  return <p class="notice warn">Check the payload before it is sent: {payloadDoubt}</p>;
}

/** What stays at the targets when nothing more is sent. */
function LeftBehind({ item: { saga, marked }, choice }: { item: FailureView; choice: Choice }): Markup {
  const closes = choice === 'dismiss' || choice === 'reject' || choice === 'escalate';
  const lasting = saga?.steps.filter(({ state, undo }) => state === 'done' && !undo).map(({ name }) => name);
  const staying = (closes ? saga?.notUndone : choice === 'undo' ? lasting : undefined) ?? [];
  return (
    <>
      {staying.length > 0 && (
        <p class="notice bad">
          These steps stay in effect, and are not undone: <strong>{staying.join(', ')}</strong>.
        </p>
      )}
      {closes && marked && <p class="notice warn">Nobody has yet said whether its last call took effect.</p>}
    </>
  );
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

/** A saga's step can be given another target only once its own has left the config. */
function TargetField({ item }: { item: FailureView }): Markup {
  // A retry stays with the fallback only if a call there is in doubt.
  const current = item.marked || !item.fallback ? item.nextTarget : item.target;
  const targets = useLive<Page<TargetView>>('targets', 60_000).data?.items ?? [];
  if (item.saga && (item.saga.problem || !targets.length || targets.some(({ name }) => name === current))) return null;
  return (
    <Field name="target" label="Target">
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
    </Field>
  );
}
