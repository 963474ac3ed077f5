/** Where the person was on each page of the browser's history, so that Back returns them there. */

interface Place {
  scrollY: number;
  /** The address of the row that had the focus. */
  row?: string;
}

const places = new Map<string, Place>();

/** A new entry of the history has no state, and is given one. */
function entryKey(): string {
  if (typeof history.state !== 'string') history.replaceState(String(Math.random()), '');
  return history.state;
}

let current = entryKey();
history.scrollRestoration = 'manual';

// The page that is being left is still drawn.
addEventListener('hashchange', () => {
  const row = document.activeElement?.closest('a.row')?.getAttribute('href') ?? undefined;
  places.set(current, { scrollY, row });
  current = entryKey();
});

/** Call it once a page is drawn. */
export function returnToPlace(): void {
  const { scrollY = 0, row } = places.get(current) ?? {};
  const focused = (row && document.querySelector(`a.row[href="${CSS.escape(row)}"]`)) || document.querySelector('main');
  (focused as HTMLElement | null)?.focus({ preventScroll: true });
  scrollTo(0, scrollY);
}
