import { useRef, useState } from 'preact/hooks';
import { change, request } from '../lib/api.js';
import { counted } from '../lib/format.js';
import { useLive } from '../lib/hooks.js';
import { loaded } from '../parts/basics.js';
import { Dialog } from '../parts/dialog.js';
import { readEffects, SelectionEffects } from '../parts/effects.js';
import { Checkbox, NoteField, PayloadField, readPayload } from '../parts/fields.js';
import type { BatchReceipt, Effects, FailureView, IncidentView, Markup, RepairStep, Sheet } from '../types.js';
import { draftOf, NEW_STEP, type StepDraft, StepsEditor, stepsOf } from './steps-editor.js';

interface Preview {
  steps: RepairStep[];
  receipt: BatchReceipt & { descriptions: string[] };
  effects: Effects;
}

const TITLES = {
  edit: 'Edit one item, and mend all like it',
  steps: 'Write the steps',
  preview: 'What the steps change',
};

/** From an edit of one item, or from steps, by way of every item's diff to a batch. */
export function RepairAll({
  incident,
  start,
  onClose,
}: {
  incident: IncidentView;
  /** An empty list for steps that are yet to be written. */
  start: 'edit' | RepairStep[];
  onClose(): void;
}): Markup {
  const path = `incidents/${incident.id}/repair`;
  const [stage, setStage] = useState<keyof typeof TITLES>(start === 'edit' ? 'edit' : 'steps');
  const [drafts, setDrafts] = useState<StepDraft[]>(
    start === 'edit' || start.length === 0 ? [NEW_STEP] : start.map(draftOf),
  );
  const [preview, setPreview] = useState<Preview>();
  const live = useLive<FailureView>(`failures/${incident.exampleId}`, 3_600_000);
  // The text that is being edited must stay that of one item, as it was.
  const example = useRef<FailureView>();
  example.current ??= live.data;
  const fields = useLive<Sheet>(`sheet?incident=${incident.id}`, 3_600_000).data?.columns ?? [];

  const show = async (steps: RepairStep[]) => {
    const receipt = await request<Preview['receipt']>('POST', path, { body: { steps, preview: true } });
    setPreview({ steps, receipt, effects: await readEffects(receipt, { decision: 'retry', steps }) });
    setStage('preview');
    return 'stay';
  };
  const go = async ({ payload = '', remember, note }: Record<string, string>) => {
    if (stage === 'steps') return show(stepsOf(drafts));
    if (stage === 'edit') {
      const body = { payload: readPayload(payload, example.current?.nextPayload) };
      const { steps } = await request<{ steps: RepairStep[] }>('POST', `failures/${example.current?.id}/steps`, {
        body,
      });
      setDrafts(steps.map(draftOf));
      return show(steps);
    }
    const { steps, receipt } = preview as Preview;
    return change(path, {
      steps,
      selectionId: receipt.selectionId,
      remember: Boolean(remember),
      note: note || undefined,
    });
  };
  const fitting = preview ? preview.receipt.items - preview.effects.items.filter(({ refused }) => refused).length : 0;
  const confirm = {
    edit: example.current && 'Work out the steps',
    steps: 'Preview',
    preview: fitting > 0 && `Repair and send ${preview?.effects.nextCursor ? 'up to ' : ''}${counted(fitting, 'item')}`,
  }[stage];
  const back = stage === 'preview' ? 'steps' : stage === 'steps' && start === 'edit' && 'edit';
  return (
    <Dialog
      title={TITLES[stage]}
      confirm={confirm}
      isWide
      onConfirm={go}
      onBack={back && (() => setStage(back))}
      onClose={onClose}
    >
      {start === 'edit' && (
        <div class="stack" hidden={stage !== 'edit'}>
          <p>
            Make this item what the target should get. Reprise works out steps that do the like to the others, each with
            its own values.
          </p>
          {loaded({ ...live, data: example.current }, ({ nextPayload }) => (
            <PayloadField payload={nextPayload} />
          ))}
        </div>
      )}
      {stage === 'steps' && <StepsEditor drafts={drafts} fields={fields} onChange={setDrafts} />}
      {stage === 'preview' && preview && <Previewed preview={preview} fitting={fitting} />}
    </Dialog>
  );
}

function Previewed({ preview: { steps, receipt, effects }, fitting }: { preview: Preview; fitting: number }): Markup {
  const literals = steps.filter(({ op }) => op === 'set' || op === 'default').map(({ path }) => path);
  return (
    <>
      <ol>
        {receipt.descriptions.map((description) => (
          <li class="sentence">{description}</li>
        ))}
      </ol>
      {literals.length > 0 && (
        <p class="notice warn">
          Every item gets the same value for {literals.join(', ')}. If each needs its own, edit them in the grid.
        </p>
      )}
      <p>
        {fitting > 0
          ? 'Steps that are new are tried on one item first. The others follow only if the target accepts it.'
          : 'The steps fit no item that is waiting. Go back and change them.'}
      </p>
      <SelectionEffects receipt={receipt} asked={{ decision: 'retry', steps }} first={effects} />
      {receipt.marked > 0 && (
        <Checkbox name="acceptRisk" required>
          For {counted(receipt.marked, 'item')}, an earlier call may have taken effect. I accept that it may happen
          twice.
        </Checkbox>
      )}
      <Checkbox name="remember">Remember the steps, and give them to later items with this fault unasked</Checkbox>
      <NoteField />
    </>
  );
}
