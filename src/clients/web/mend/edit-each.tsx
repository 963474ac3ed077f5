import { useRef, useState } from 'preact/hooks';
import { MAX_BATCH_ITEMS } from '../../../domain/intake/refusals.js';
import { type ApiError, change, request } from '../lib/api.js';
import { counted, number } from '../lib/format.js';
import { Dialog } from '../parts/dialog.js';
import { EffectList } from '../parts/effects.js';
import { Checkbox, Field, NoteField } from '../parts/fields.js';
import type { EditsFile, EditsReceipt, ItemEdit, Markup } from '../types.js';
import { Grid } from './grid.js';

/** What a dry run made of the edits. `edits` are those that it accepted, bound to the versions that it saw. */
interface Checked extends Omit<EditsReceipt, 'batchId'>, EditsFile {}

async function check({ edits, problems }: EditsFile, untouched = 0): Promise<Checked> {
  const checked: Checked = { edits: [], problems, items: [], refused: [], unchanged: untouched };
  for (let start = 0; start < edits.length; start += MAX_BATCH_ITEMS) {
    const part = edits.slice(start, start + MAX_BATCH_ITEMS);
    const { items, refused, unchanged } = await request<EditsReceipt>('POST', 'edits', {
      body: { edits: part, dryRun: true },
    });
    const byId = new Map(part.map((edit) => [edit.id, edit]));
    checked.edits.push(...items.map(({ id, version }) => ({ ...byId.get(id), id, version })));
    checked.items.push(...items);
    checked.refused.push(...refused);
    checked.unchanged += unchanged;
  }
  return checked;
}

async function readFile(file: File | undefined): Promise<EditsFile> {
  return request<EditsFile>('POST', 'edits/read', { body: file }).catch((error: ApiError) => {
    const reason =
      error.status === 0 ? `${error.message} If you have saved the file since, choose it again.` : error.message;
    throw Object.assign(new Error(reason), { field: 'file' });
  });
}

/** Items that each need a change of their own: typed into a grid, or read from an edited export. */
export function EditEach({
  incidentId,
  from,
  onClose,
}: {
  incidentId: string;
  from: 'grid' | 'file';
  onClose(): void;
}): Markup {
  const typed = useRef(new Map<string, ItemEdit>()).current;
  const file = useRef<HTMLInputElement>(null);
  const [checked, setChecked] = useState<Checked>();
  const [rows, setRows] = useState(0);
  const [isPreview, setPreview] = useState(false);
  // Those that changed between the preview and the confirmation.
  const late = useRef<EditsReceipt['refused']>([]).current;
  const go = async ({ note, acceptRisk }: Record<string, string>) => {
    if (isPreview && checked) {
      // What has been sent is taken off the list, so that a second try sends only the rest.
      while (checked.edits.length > 0) {
        const edits = checked.edits.slice(0, MAX_BATCH_ITEMS);
        const { refused } = await change<EditsReceipt>('edits', {
          edits,
          acceptRisk: Boolean(acceptRisk),
          note: note || undefined,
        });
        checked.edits.splice(0, edits.length);
        late.push(...refused);
      }
      if (late.length === 0) return;
      setChecked({ edits: [], problems: [], items: [], refused: late, unchanged: 0 });
      return 'stay';
    }
    if (from === 'grid' && typed.size === 0) throw new Error('No cell is changed yet.');
    setChecked(
      from === 'grid'
        ? await check({ edits: [...typed.values()], problems: [] }, rows - typed.size)
        : await check(await readFile(file.current?.files?.[0])),
    );
    setPreview(true);
    return 'stay';
  };
  const count = checked?.items.length ?? 0;
  const title =
    late.length > 0
      ? 'All but these are on their way'
      : isPreview
        ? 'What the edits change'
        : from === 'grid'
          ? 'Edit each item'
          : 'Import a spreadsheet';
  return (
    <Dialog
      title={title}
      confirm={isPreview ? count > 0 && `Send ${counted(count, 'edited item')}` : 'Preview'}
      isWide={from === 'grid' || isPreview}
      onConfirm={go}
      onBack={isPreview && late.length === 0 && (() => setPreview(false))}
      onClose={onClose}
    >
      <div class="stack" hidden={isPreview}>
        {from === 'grid' ? (
          <Grid incidentId={incidentId} typed={typed} refused={checked?.refused ?? []} onRows={setRows} />
        ) : (
          <>
            <p>
              Download the spreadsheet, change its cells, and choose it here. Rows that you have not changed are left
              alone.
            </p>
            <Field name="file" label="File: CSV, xlsx or JSON Lines">
              <input ref={file} type="file" required />
            </Field>
          </>
        )}
      </div>
      {isPreview && checked && <Previewed checked={checked} />}
    </Dialog>
  );
}

function Previewed({ checked: { items, refused, unchanged, problems } }: { checked: Checked }): Markup {
  const marked = items.filter((item) => item.marked).length;
  return (
    <>
      <p>
        <strong>{counted(items.length, 'item')} to send</strong>, {number(unchanged)} unchanged,{' '}
        {number(refused.length + problems.length)} refused.
      </p>
      {problems.map((problem) => (
        <p class="notice warn">{problem}</p>
      ))}
      <EffectList effects={[...refused.map(({ id, reason }) => ({ id, refused: [reason] })), ...items]} />
      {marked > 0 && (
        <Checkbox name="acceptRisk" required>
          For {counted(marked, 'item')}, an earlier call may have taken effect. I accept that it may happen twice.
        </Checkbox>
      )}
      {items.length > 0 && <NoteField />}
    </>
  );
}
