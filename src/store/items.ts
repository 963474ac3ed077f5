import sql, { empty, raw } from 'sql-template-tag';
import { currentError, type Item, isMarked, proposalOf } from '../domain/recovery/item.js';
import { readProgress } from '../domain/recovery/stored.js';
import { type Category, isFinal, OPEN_STATUSES } from '../domain/words.js';
import { asJson, asText, asTime } from './columns.js';
import type { Db } from './database.js';
import { preparedSql } from './prepared.js';

export const MESSAGE_LENGTH = 300;

const ITEM = raw(`
  id, source, target, status, generation, started_generation, turn, received_at, payload, patched_payload, error,
  last_error, verdict, severity, incident_id, entity, occurred_at, details, course as progress`);

export async function findItem(db: Db, id: string, { lock = false } = {}): Promise<Item | undefined> {
  const row = await db.row<Item>(
    preparedSql`select ${ITEM} from failures where id = ${id} ${lock ? sql`for no key update` : empty}`,
  );
  return row && checked(row);
}

function checked(row: Item): Item {
  return { ...row, progress: readProgress(row.id, row.progress) };
}

/** The items of an incident that a person can decide on, oldest first. */
export async function undecidedItems(db: Db, incidentId: string, limit: number): Promise<Item[]> {
  const rows = await db.rows<Item>(sql`
    select ${ITEM} from failures
    where incident_id = ${incidentId} and status in ('awaiting_approval', 'dead_lettered')
    order by seq limit ${limit}`);
  return rows.map(checked);
}

export type OpenItem = Pick<Item, 'id' | 'target' | 'details' | 'progress'> & { seq: number };

export function openItems(db: Db, afterSeq: number, limit: number): Promise<OpenItem[]> {
  return db.rows(sql`
    select id, seq, target, details, course as progress from failures where status = any(${OPEN_STATUSES}) and seq > ${afterSeq}
    order by seq limit ${limit}`);
}

export function redriveCandidates(
  db: Db,
  categories: readonly Category[],
  afterSeq: number,
  limit: number,
): Promise<{ id: string; seq: number }[]> {
  return db.rows(sql`
    select id, seq from failures where status = 'dead_lettered' and category = any(${categories}) and seq > ${afterSeq}
    order by seq limit ${limit}`);
}

/** Items that wait for a person because a config from before that time lacked one of these targets. */
export function itemsLackingTarget(db: Db, names: string[], before: number, limit: number): Promise<{ id: string }[]> {
  return db.rows(sql`
    select id from failures where lacks_target = any(${names}) and lacks_target_at < ${asTime(before)} limit ${limit}`);
}

/** Writes an item whose row is locked. `lane` is the configured target that it is bound for. */
export async function saveItem(db: Db, item: Item, lane: string, now: number): Promise<void> {
  const { next, intent } = item.progress;
  const proposal = proposalOf(item);
  const { waitsFor, waitsOn, runnableAt } = placeInLine(item, now);
  await db.write(preparedSql`
    update failures set
      target = ${item.target}, status = ${item.status}, generation = ${item.generation}, turn = ${item.turn},
      started_generation = ${item.startedGeneration}, updated_at = ${asTime(now)},
      closed_at = ${asTime(isFinal(item.status) ? now : undefined)},
      patched_payload = ${item.patchedPayload}, last_error = ${asJson(item.lastError)},
      verdict = ${asJson(item.verdict)}, severity = ${item.severity}, incident_id = ${item.incidentId},
      details = ${asJson(item.details)}, course = ${asJson(item.progress)},
      message = ${asText(currentError(item).message, MESSAGE_LENGTH)}, category = ${item.verdict?.category},
      proposal_id = ${proposal?.id}, proposal_kind = ${proposal?.kind}, marked = ${isMarked(item.progress)},
      escalated = ${next.kind === 'done' && next.escalated}, calling = ${intent !== undefined},
      needed_person = needed_person or ${item.status === 'awaiting_approval' || item.progress.seen === true},
      entity = ${item.entity}, occurred_at = ${asTime(item.occurredAt)}, failing = ${item.progress.failingSince !== undefined},
      lacks_target = ${proposal?.lacksTarget?.name}, lacks_target_at = ${asTime(proposal?.lacksTarget?.at)},
      cohort = ${cohortOf(item)}, lane = ${lane}, waits_for = ${waitsFor}, waits_on = ${waitsOn}, runnable_at = ${asTime(runnableAt)}
    where id = ${item.id}`);
}

/** A verify request is about one item, so that item is a cohort by itself. */
function cohortOf({ id, progress: { next } }: Item): string | undefined {
  return next.kind === 'verify' ? id : next.kind === 'deliver' ? next.cohort : undefined;
}

function placeInLine(item: Item, now: number): { waitsFor?: string; waitsOn?: string; runnableAt?: number } {
  const { next, hold, intent } = item.progress;
  if (next.kind === 'done') return {};
  if (item.startedGeneration < item.generation) return { waitsFor: 'start', runnableAt: now };
  if (next.kind === 'ask') return {};
  if (hold) return { waitsFor: hold.for, waitsOn: hold.for === 'target' ? undefined : hold.on, runnableAt: now };
  return { runnableAt: 'notBefore' in next && !intent ? Math.max(now, next.notBefore) : now };
}
