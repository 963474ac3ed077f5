import { useEffect, useState } from 'preact/hooks';
import { request, withQuery } from '../lib/api.js';
import { counted } from '../lib/format.js';
import { useAction } from '../lib/hooks.js';
import { Problem } from '../parts/basics.js';
import type { EditsReceipt, ItemEdit, Markup, Sheet } from '../types.js';

const MOST_COLUMNS = 30;

type Cell = HTMLInputElement | HTMLTextAreaElement;

/** An incident's payloads, a row for each item and a column for each field. What is changed goes into `typed`. */
export function Grid({
  incidentId,
  typed,
  refused,
  onRows,
}: {
  incidentId: string;
  typed: Map<string, ItemEdit>;
  refused: EditsReceipt['refused'];
  onRows(count: number): void;
}): Markup {
  const [sheet, setSheet] = useState<Sheet>();
  const { busy, problem, run } = useAction();
  const readOn = () =>
    run(async () => {
      const query = { incident: incidentId, cursor: sheet?.nextCursor ?? undefined };
      const { columns, rows, nextCursor } = await request<Sheet>('GET', withQuery('sheet', query));
      onRows((sheet?.rows.length ?? 0) + rows.length);
      setSheet({
        columns: [...new Set([...(sheet?.columns ?? []), ...columns])],
        rows: [...(sheet?.rows ?? []), ...rows],
        nextCursor,
      });
    });
  useEffect(() => void readOn(), []);
  if (!sheet) return problem ? <Problem text={problem} /> : <p class="empty">Loading…</p>;

  const columns = sheet.columns.slice(0, MOST_COLUMNS);
  const row = ({ id, version, cells }: Sheet['rows'][number]) => {
    const reason = refused.find((each) => each.id === id)?.reason;
    const cell = (column: string) => {
      const held = cells[column] ?? '';
      const onInput = (event: Event) => {
        const field = event.currentTarget as Cell;
        field.toggleAttribute('data-changed', field.value !== held);
        typed.set(id, { id, version, cells: { ...typed.get(id)?.cells, [column]: field.value } });
      };
      const shared = { 'aria-label': `${column} of ${id}`, defaultValue: held, spellcheck: false, onInput };
      return (
        <td key={column}>
          {/[\r\n]/.test(held) ? (
            <textarea rows={1} {...shared} />
          ) : (
            <input autocapitalize="off" autocomplete="off" {...shared} />
          )}
        </td>
      );
    };
    return (
      <tbody key={id}>
        <tr>
          {columns.map(cell)}
          <th key="id" scope="row" class="quiet unbroken">
            {id}
          </th>
        </tr>
        {reason && (
          <tr>
            <td colspan={columns.length + 1} class="refusal">
              {reason}
            </td>
          </tr>
        )}
      </tbody>
    );
  };
  return (
    <>
      <p class="quiet">
        Enter goes down a row, and a block that is pasted from a spreadsheet fills the cells below. An emptied cell
        removes its field.
        {sheet.columns.length > MOST_COLUMNS && ` Only ${MOST_COLUMNS} fields are shown: the spreadsheet has the rest.`}
      </p>
      <div class="grid">
        <table onKeyDown={moveDown} onPaste={pasteBlock}>
          <thead>
            <tr>
              {columns.map((column) => (
                <th key={column}>{column}</th>
              ))}
              <th key="id">Item</th>
            </tr>
          </thead>
          {sheet.rows.map(row)}
        </table>
      </div>
      <Problem text={problem} />
      <div class="line">
        <span class="quiet">{counted(sheet.rows.length, 'row')}</span>
        {sheet.nextCursor && (
          <button type="button" aria-busy={busy} onClick={readOn}>
            Load more rows
          </button>
        )}
      </div>
    </>
  );
}

/** The cell so many rows below and columns to the right of another. */
function cellFrom(from: EventTarget | null, down: number, across: number): Cell | null | undefined {
  const place = (from as Element).closest('td');
  const bodies = [...(place?.closest('table')?.tBodies ?? [])];
  const body = bodies[bodies.indexOf(place?.closest('tbody') as HTMLTableSectionElement) + down];
  return body?.rows[0]?.cells[(place?.cellIndex ?? 0) + across]?.querySelector<Cell>('input, textarea');
}

function moveDown(event: KeyboardEvent): void {
  const down = { Enter: 1, ArrowDown: 1, ArrowUp: -1 }[event.key];
  if (!down || event.ctrlKey || event.metaKey || event.isComposing || !(event.target instanceof HTMLInputElement))
    return;
  event.preventDefault();
  cellFrom(event.target, down, 0)?.focus();
}

function pasteBlock(event: ClipboardEvent): void {
  const text = event.clipboardData?.getData('text/plain').replace(/\r?\n$/, '') ?? '';
  if (!/[\t\n]/.test(text) || !(event.target instanceof HTMLInputElement)) return;
  event.preventDefault();
  for (const [down, line] of text.split(/\r?\n/).entries()) {
    for (const [across, value] of line.split('\t').entries()) {
      const cell = cellFrom(event.target, down, across);
      if (!cell) continue;
      cell.value = value;
      cell.dispatchEvent(new Event('input', { bubbles: true }));
    }
  }
}
