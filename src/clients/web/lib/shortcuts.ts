/** An element names its key in `aria-keyshortcuts`. No key decides anything: it only opens the confirmation. */

export const SHORTCUTS: [keys: string, meaning: string][] = [
  ['1 to 6', 'Overview, incidents, failures, dead letters, batches, standing approvals'],
  ['/', 'Search'],
  ['j k', 'Next and previous row. Enter opens it'],
  ['a r e x d', 'Approve, retry, edit, reject, dismiss'],
  ['s g i', 'On an incident: write steps, edit in a grid, import'],
  ['n', 'Write a note'],
  ['Enter', 'Confirm a dialog. In a box of several lines, Ctrl+Enter'],
  ['Esc', 'Close a dialog'],
  ['?', 'This list'],
];

const STEPS: Record<string, number> = { j: 1, k: -1 };

export function onKey(event: KeyboardEvent): void {
  const isTyping = event.target instanceof Element && event.target.matches('input, textarea, select');
  if (isTyping || event.ctrlKey || event.metaKey || event.altKey || document.querySelector('dialog[open]')) return;
  const step = STEPS[event.key];
  const element = step ? rowAt(step) : document.querySelector(`[aria-keyshortcuts~="${CSS.escape(event.key)}"]`);
  if (!(element instanceof HTMLElement)) return;
  event.preventDefault();
  element.focus();
  if (!step) element.click();
}

function rowAt(step: number): Element | null | undefined {
  const rows: (Element | null)[] = [...document.querySelectorAll('a.row')];
  return rows[Math.max(0, rows.indexOf(document.activeElement) + step)];
}
