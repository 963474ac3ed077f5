import sql from 'sql-template-tag';
import type { Item } from '../../../domain/recovery/item.js';
import type { Status } from '../../../domain/words.js';
import { asTime } from '../../../store/columns.js';
import type { Db } from '../../../store/database.js';

/** Saves what `saveItem` takes to be fixed, where n8n knows it better than the report did. */
export async function saveOrigin(db: Db, { id, source, payload }: Item): Promise<void> {
  await db.run(sql`update failures set source = ${source}, payload = ${payload} where id = ${id}`);
}

/** Removes an item on which nothing has been done. Its id, its keys and its executions then lead to the other. */
export async function mergeItem(db: Db, id: string, into: string): Promise<void> {
  await db.run(sql`select from failures where id = ${id} for update`);
  await db.run(sql`update n8n_executions set failure_id = ${into} where failure_id = ${id}`);
  await db.run(sql`update intake_keys set failure_id = ${into} where failure_id = ${id}`);
  await db.run(sql`update merged_failures set failure_id = ${into} where failure_id = ${id}`);
  await db.run(sql`insert into merged_failures values (${id}, ${into})`);
  await db.run(sql`delete from failures where id = ${id}`);
}

export async function mergedInto(db: Db, id: string): Promise<string | undefined> {
  return (await db.row<{ failureId: string }>(sql`select failure_id from merged_failures where id = ${id}`))?.failureId;
}

export function statusesOf(db: Db, ids: string[]): Promise<{ id: string; status: Status; isOpen: boolean }[]> {
  return db.rows(
    sql`select id, status, closed_at is null as is_open from failures where id = any(${ids}) order by seq`,
  );
}

/** An item for the same row from another execution, which has or may have been sent since that time. */
export async function deliveredTwin(db: Db, item: Item, since: number): Promise<string | undefined> {
  const others = await db.rows<Pick<Item, 'id' | 'details'>>(sql`
    select id, details from failures where entity = ${item.entity} and id <> ${item.id} and closed_at >= ${asTime(since)}
      and (status = 'recovered' or marked or exists (select from attempts where failure_id = failures.id and outcome = 'succeeded'))
    order by seq limit 100`);
  return others.find(({ details }) => details.n8nRow?.execution.since !== item.details.n8nRow?.execution.since)?.id;
}
