import type { ExportedItem } from '../../domain/export.js';
import { headingOf } from '../../domain/heading.js';
import { shownTenant } from '../../domain/tenant.js';
import { exportRows } from '../../store/export.js';
import type { FailureFilter } from '../../store/listing.js';
import type { Deps } from '../deps.js';
import { maskKey } from '../mask-report.js';
import { giveWay } from '../share.js';
import { iso, masked, type Page, withMasks } from './shown.js';

export type ExportPage = Omit<Page<ExportedItem>, 'total'>;

const PAGE = 100;

export async function viewExport(deps: Deps, filter: FailureFilter, cursor = 0): Promise<ExportPage> {
  const rows = await exportRows(deps.db, filter, PAGE, cursor);
  const shown = await withMasks(
    deps,
    rows.flatMap((row) => [row.payload, row.patchedPayload]),
  );
  const items = rows.map(
    (row): ExportedItem => ({
      ...headingOf(row),
      receivedAt: iso(row.receivedAt),
      closedAt: iso(row.closedAt),
      attempts: row.attempts,
      neededPerson: row.neededPerson,
      marked: row.marked,
      idempotencyKey: maskKey(deps.config, row.details.idempotencyKey, row.payload),
      message: row.message,
      error: row.error,
      lastError: row.lastError ?? null,
      payload: masked(shown, row.payload),
      patchedPayload: masked(shown, row.patchedPayload),
      version: row.turn,
      tenant: row.details.tenant === undefined ? null : shownTenant(row.details.tenant),
    }),
  );
  await giveWay();
  const last = rows.at(-1);
  return { items, nextCursor: last?.isFollowed ? String(last.seq) : null };
}
