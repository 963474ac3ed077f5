import { useEffect, useLayoutEffect, useRef, useState } from 'preact/hooks';
import { submitted, useAction } from '../lib/hooks.js';
import type { Markup } from '../types.js';
import { Problem } from './basics.js';
import { fieldFor, Refusal } from './fields.js';

/**
 * A modal form. It closes once `onConfirm` has succeeded, unless that gives `stay`, and otherwise says why and keeps
 * what was typed. It cannot be cancelled while it sends, since that would stop nothing and hide a refusal.
 */
export function Dialog({
  title,
  confirm,
  isWide,
  onConfirm,
  onBack,
  onClose,
  children,
}: {
  title: string;
  confirm?: string | false;
  isWide?: boolean;
  onConfirm?(fields: Record<string, string>): Promise<unknown>;
  /** For a later stage of a longer job. */
  onBack?: (() => void) | false;
  onClose(): void;
  children: Markup;
}): Markup {
  const dialog = useRef<HTMLDialogElement>(null);
  const action = useAction();
  const { busy, problem, field, run } = action;
  const [isTyped, setTyped] = useState(false);
  const [isLeaving, setLeaving] = useState(false);
  const refused = fieldFor(dialog.current, field);
  const focus = (selector: string) => dialog.current?.querySelector<HTMLElement>(selector)?.focus();

  useLayoutEffect(() => dialog.current?.showModal(), []);
  // A long diff is read from its top, and on a phone no keyboard rises over it.
  useLayoutEffect(() => focus('[data-first]'), [title]);
  useLayoutEffect(() => refused?.querySelector<HTMLElement>('input, textarea, select')?.focus(), [refused, problem]);
  useLayoutEffect(() => (isLeaving ? focus('[data-stay]') : undefined), [isLeaving]);
  useEffect(() => {
    const warn = (event: Event) => isTyped && event.preventDefault();
    addEventListener('beforeunload', warn);
    return () => removeEventListener('beforeunload', warn);
  }, [isTyped]);

  const close = () => dialog.current?.close();
  const stay = () => {
    setLeaving(false);
    focus('[data-first]');
  };
  const leave = () => busy || (isLeaving ? stay() : isTyped ? setLeaving(true) : close());
  const submit = submitted(
    (fields) => confirm && !isLeaving && run(async () => (await onConfirm?.(fields)) === 'stay' || close()),
  );
  const onKeyDown = (event: KeyboardEvent) => {
    const target = event.target as Element;
    const hasOwnEnter =
      target.matches('button, a, summary, [type=file]') ||
      (target.matches('textarea') && !(event.ctrlKey || event.metaKey));
    if (event.defaultPrevented || event.isComposing) return;
    if (event.key !== 'Escape' && (event.key !== 'Enter' || hasOwnEnter)) return;
    event.preventDefault();
    // The key that opened the dialog may still be down.
    if (event.repeat) return;
    if (event.key === 'Escape') leave();
    else dialog.current?.querySelector('form')?.requestSubmit();
  };
  const onInput = ({ target }: Event) => {
    if ((target as Element).matches('textarea, input:not([type=checkbox], [type=radio], [type=file])')) setTyped(true);
  };
  const onCancel = (event: Event) => {
    // A file chooser's own `cancel` comes this way too.
    if (event.target !== dialog.current) return;
    event.preventDefault();
    leave();
  };
  return (
    <dialog
      ref={dialog}
      class={isWide ? 'wide' : ''}
      aria-label={title}
      closedby={busy || isTyped ? 'none' : undefined}
      onKeyDown={onKeyDown}
      onCancel={onCancel}
      onClose={onClose}
    >
      <form class="stack" onSubmit={submit} onInput={onInput}>
        <h2 tabindex={-1} data-first>
          {title}
        </h2>
        <Refusal.Provider value={action}>{children}</Refusal.Provider>
        <footer>
          <Problem text={refused ? '' : problem} />
          {isLeaving ? (
            <div key="leaving" class="line">
              <strong class="grow">Discard what you have typed?</strong>
              <button type="button" onClick={close}>
                Discard
              </button>
              <button type="button" class="primary" data-stay onClick={stay}>
                Keep editing
              </button>
            </div>
          ) : (
            <div key="open" class="line">
              {onBack && (
                <button
                  type="button"
                  disabled={busy}
                  onClick={() => {
                    action.clear();
                    onBack();
                  }}
                >
                  Back
                </button>
              )}
              <button type="button" disabled={busy} onClick={leave}>
                {onConfirm ? 'Cancel' : 'Close'}
              </button>
              {confirm && (
                <button type="submit" class="primary" aria-busy={busy}>
                  {confirm}
                </button>
              )}
            </div>
          )}
        </footer>
      </form>
    </dialog>
  );
}
