import { useContext, useState } from 'preact/hooks';
import { change } from '../lib/api.js';
import { Session, submitted, useAction, useIsOperator } from '../lib/hooks.js';
import type { Markup, NotesView } from '../types.js';
import { Card, Problem, Time } from './basics.js';
import { Dialog } from './dialog.js';
import { Field, Refusal } from './fields.js';

/** Notes that are half written, kept while the person looks at other pages. */
const drafts = new Map<string, string>();

/** `path` is the item's or the incident's, in the API. */
export function Notes({ path, about: { assignee, notes } }: { path: string; about: NotesView }): Markup {
  const me = useContext(Session).name;
  const isOperator = useIsOperator();
  const [isAssigning, setAssigning] = useState(false);
  const action = useAction();
  const { busy, problem, field, run } = action;
  const assign = ({ name }: Record<string, string>) => change(`${path}/assignee`, { assignee: name?.trim() || null });
  const write = submitted(({ text }, form) =>
    run(async () => {
      await change(`${path}/notes`, { text });
      drafts.delete(path);
      (form.elements.namedItem('text') as HTMLTextAreaElement).value = '';
    }),
  );
  return (
    <Card title="Assignee and notes">
      <div class="line">
        <span class="grow">
          {assignee ? (
            <>
              Assigned to <strong>{assignee}</strong>
            </>
          ) : (
            'Not assigned'
          )}
        </span>
        {isOperator && assignee !== me && <button onClick={() => run(() => assign({ name: me }))}>Take it</button>}
        {isOperator && <button onClick={() => setAssigning(true)}>Assign…</button>}
      </div>
      <NoteList notes={notes} />
      {isOperator && (
        <form key="note" class="stack" onSubmit={write}>
          <Refusal.Provider value={action}>
            <Field name="text" label="New note">
              <textarea
                name="text"
                rows={2}
                required
                maxlength={4000}
                aria-keyshortcuts="n"
                placeholder="What have you found out?"
                defaultValue={drafts.get(path) ?? ''}
                onInput={(event) => drafts.set(path, event.currentTarget.value)}
              />
            </Field>
          </Refusal.Provider>
          <div>
            <button aria-busy={busy}>Add note</button>
          </div>
        </form>
      )}
      <Problem text={field === 'text' ? '' : problem} />
      {isAssigning && (
        <Dialog title="Assign" confirm="Assign" onConfirm={assign} onClose={() => setAssigning(false)}>
          <Field name="assignee" label="Name, or empty for nobody">
            <input name="name" maxlength={100} defaultValue={assignee ?? ''} />
          </Field>
        </Dialog>
      )}
    </Card>
  );
}

export function NoteList({ notes }: Pick<NotesView, 'notes'>): Markup {
  return notes.map(({ at, by, text }) => (
    <div class="note">
      <p class="quiet">
        {by}, <Time at={at} />
      </p>
      <p>{text}</p>
    </div>
  ));
}
