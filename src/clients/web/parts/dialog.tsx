import { useLayoutEffect, useRef } from 'preact/hooks';
import { submitted, useAction } from '../lib/hooks.js';
import type { Markup } from '../types.js';
import { Problem } from './basics.js';

/** There, focus in a field would raise a keyboard over what the person is to read. */
const IS_TOUCH = matchMedia('(pointer: coarse)').matches;

/**
 * A modal form. It closes once `onConfirm` has succeeded, and otherwise says why and keeps what was typed. It cannot be
 * cancelled while it sends, since that would stop nothing and hide a refusal.
 */
export function Dialog({
  title,
  confirm,
  onConfirm,
  onClose,
  children,
}: {
  title: string;
  confirm?: string | false;
  onConfirm?(fields: Record<string, string>): Promise<unknown>;
  onClose(): void;
  children: Markup;
}): Markup {
  const dialog = useRef<HTMLDialogElement>(null);
  const { busy, problem, run } = useAction();
  useLayoutEffect(() => dialog.current?.showModal(), []);
  const close = () => dialog.current?.close();
  const submit = submitted((fields) => confirm && run(async () => onConfirm?.(fields).then(close)));
  const hold = (event: Event) => busy && event.preventDefault();
  return (
    <dialog ref={dialog} aria-label={title} closedby={busy ? 'none' : undefined} onCancel={hold} onClose={onClose}>
      <form class="stack" onSubmit={submit}>
        <h2 tabindex={IS_TOUCH ? -1 : undefined} autofocus={IS_TOUCH}>
          {title}
        </h2>
        {children}
        <Problem text={problem} />
        <footer class="line">
          <button type="button" disabled={busy} onClick={close}>
            {confirm ? 'Cancel' : 'Close'}
          </button>
          {confirm && (
            <button class="primary" aria-busy={busy}>
              {confirm}
            </button>
          )}
        </footer>
      </form>
    </dialog>
  );
}

export function NoteField(): Markup {
  return (
    <label>
      Note (optional)
      <input name="note" maxlength={500} autocomplete="off" />
    </label>
  );
}
