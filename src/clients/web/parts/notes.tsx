import { useContext, useState } from 'preact/hooks';
import { change } from '../lib/api.js';
import { Session, submitted, useAction, useIsOperator } from '../lib/hooks.js';
import type { Markup, NotesView } from '../types.js';
import { Card, Problem, Time } from './basics.js';
import { Dialog } from './dialog.js';

/** `path` is the item's or the incident's, in the API. */
export function Notes({ path, about: { assignee, notes } }: { path: string; about: NotesView }): Markup {
  const me = useContext(Session).name;
  const isOperator = useIsOperator();
  const [isAssigning, setAssigning] = useState(false);
  const { busy, problem, run } = useAction();
  const assign = ({ name }: Record<string, string>) => change(`${path}/assignee`, { assignee: name?.trim() || null });
  const write = submitted(({ text }, form) => run(() => change(`${path}/notes`, { text }).then(() => form.reset())));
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
      {notes.map(({ at, by, text }) => (
        <div class="note">
          <p class="quiet">
            {by}, <Time at={at} />
          </p>
          <p>{text}</p>
        </div>
      ))}
      {isOperator && (
        <form key="note" class="stack" onSubmit={write}>
          <textarea
            name="text"
            rows={2}
            required
            maxlength={4000}
            aria-label="New note"
            aria-keyshortcuts="n"
            placeholder="What have you found out?"
          />
          <div>
            <button aria-busy={busy}>Add note</button>
          </div>
        </form>
      )}
      <Problem text={problem} />
      {isAssigning && (
        <Dialog title="Assign" confirm="Assign" onConfirm={assign} onClose={() => setAssigning(false)}>
          <label>
            Name, or empty for nobody
            <input name="name" maxlength={100} defaultValue={assignee ?? ''} />
          </label>
        </Dialog>
      )}
    </Card>
  );
}
