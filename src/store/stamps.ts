import sql, { raw, type Sql } from 'sql-template-tag';

/** Whether an item is still as a person saw it. These expressions know its row as `failures`. */

/** Lines of a timeline that change nothing about what a decision would do. */
const ASIDES = raw(`('requested', 'answered', 'fix', 'restarted', 'merged')`);

/** How many decisions, calls and other events the item has had after a time. */
export function happeningsAfter(time: Sql): Sql {
  return sql`(
    (select count(*) from decisions where failure_id = failures.id and at > ${time})
    + (select count(*) from attempts where failure_id = failures.id and coalesce(finished_at, started_at) > ${time})
    + (select count(*) from events where failure_id = failures.id and at > ${time} and kind not in ${ASIDES}))`;
}

/**
 * Changes with all that bears on a decision, and unlike the version not with a deadline that is extended or a wait that
 * is renewed. An item that Reprise is still working on may also go on failing, while no doubt arises and no step is done.
 */
export const STAMP: Sql = sql`hashtextextended(
  concat_ws(' ', failures.generation, failures.proposal_id, failures.marked,
    case when failures.status in ('queued', 'recovering') then concat_ws(' ',
      (select count(*) from decisions where failure_id = failures.id),
      (select count(*) from events where failure_id = failures.id and kind in ('step', 'undoing')))
    else concat_ws(' ', failures.status, ${happeningsAfter(raw(`'-infinity'`))}) end), 0)`;
