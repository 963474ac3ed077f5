import sql from 'sql-template-tag';
import type { Item } from '../domain/recovery/item.js';
import { asTime } from './columns.js';
import type { Db } from './database.js';

const MOST_UNDIAGNOSED = 20;

/** The other items that change the same record. */
export interface Neighbours {
  /** A later one that has been delivered. */
  supersededBy?: string;
  /** The nearest earlier one that is still open. */
  predecessor?: string;
  /** One whose call is under way. */
  calling?: string;
  /** A later one that may have been delivered: open, or closed with that still unknown. */
  openInDoubt?: string;
  closedInDoubt?: string;
  /** The nearest later ones that have not been diagnosed, and so have no mark yet. */
  undiagnosed?: Pick<Item, 'id' | 'error'>[];
}

/** Holds the locks of the entity's names until the transaction ends, so that two items cannot both find the way clear. */
export async function lockNeighbours(db: Db, item: Item, entities: readonly string[]): Promise<Neighbours> {
  for (const entity of entities.toSorted())
    await db.run(sql`select pg_advisory_xact_lock(hashtextextended(${entity}, 0))`);
  const others = sql`select id from failures where entity = any(${entities}) and id <> ${item.id}`;
  const own = sql`(${asTime(item.occurredAt)}::timestamptz, (select seq from failures where id = ${item.id}))`;
  const neighbours = await db.row<Neighbours>(sql`
    select
      (${others} and status = 'recovered' and (occurred_at, seq) > ${own} limit 1) as superseded_by,
      (${others} and closed_at is null and (occurred_at, seq) < ${own} order by occurred_at desc, seq desc limit 1)
        as predecessor,
      (${others} and calling limit 1) as calling,
      (${others} and marked and closed_at is null and (occurred_at, seq) > ${own} limit 1) as open_in_doubt,
      (${others} and marked and closed_at is not null and (occurred_at, seq) > ${own} limit 1) as closed_in_doubt,
      (select json_agg(later) from (
        select id, error from failures where entity = any(${entities}) and verdict is null and (occurred_at, seq) > ${own}
        order by occurred_at, seq limit ${MOST_UNDIAGNOSED}) as later) as undiagnosed`);
  return neighbours ?? {};
}
