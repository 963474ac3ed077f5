import { cellsOf } from '../../domain/edits/cells.js';
import type { Sheet } from '../../domain/edits/sheet.js';
import { currentPayload } from '../../domain/recovery/item.js';
import { toPointer } from '../../domain/repair/pointer.js';
import { exportRows } from '../../store/export.js';
import type { FailureFilter } from '../../store/listing.js';
import type { Deps } from '../deps.js';
import { masked, withMasks } from './shown.js';

const PAGE = 100;

/** What each item's next call would send, oldest item first. Unless told, of those that a person can decide on. */
export async function viewSheet(deps: Deps, filter: FailureFilter, cursor = 0): Promise<Sheet> {
  const status = filter.status ?? ['awaiting_approval', 'dead_lettered'];
  const found = await exportRows(deps.db, { ...filter, status }, PAGE, cursor);
  const shown = await withMasks(deps, found.map(currentPayload));
  const rows = found.map((row) => ({
    id: row.id,
    version: row.turn,
    marked: row.marked,
    cells: cellsOf(masked(shown, currentPayload(row))),
  }));
  const held = [...new Set(rows.flatMap(({ cells }) => Object.keys(cells)))];
  const faulted = [...new Set(found.flatMap(({ progress }) => progress.fault?.fields ?? []))].flatMap((field) => {
    const pointer = toPointer(field.split('.'));
    const known = held.filter((column) => column.toLowerCase().endsWith(pointer.toLowerCase()));
    return known.length > 0 || field.includes('*') ? known : pointer;
  });
  const last = found.at(-1);
  return { columns: [...new Set([...faulted, ...held])], rows, nextCursor: last?.isFollowed ? String(last.seq) : null };
}
