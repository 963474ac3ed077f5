import sql from 'sql-template-tag';
import type { Action, Category } from '../domain/words.js';
import { asText, asTime } from './columns.js';
import type { Db } from './database.js';
import { preparedSql } from './prepared.js';

export interface RememberedVerdict {
  id: string;
  fingerprint: string;
  incidentId: string;
  category: Category;
  action: Action;
  /** Absent for the model's. */
  correctedBy?: string;
  createdAt: number;
}

export type ListedVerdict = Omit<RememberedVerdict, 'fingerprint'> & { source?: string; title?: string };

export function findVerdict(
  db: Db,
  fingerprint: string,
): Promise<Pick<RememberedVerdict, 'category' | 'action' | 'correctedBy'> | undefined> {
  return db.row(preparedSql`select category, action, corrected_by from verdicts where fingerprint = ${fingerprint}`);
}

/** A person's verdict replaces any other. The model's replaces none. */
export async function storeVerdict(db: Db, verdict: Omit<RememberedVerdict, 'id'>): Promise<string> {
  const { fingerprint, incidentId, category, action, correctedBy, createdAt } = verdict;
  const id = `v_${fingerprint.slice(0, 20)}`;
  const replace = sql`(id) do update set incident_id = excluded.incident_id, category = excluded.category,
    action = excluded.action, corrected_by = excluded.corrected_by, created_at = excluded.created_at`;
  await db.run(sql`
    insert into verdicts (id, fingerprint, incident_id, category, action, corrected_by, created_at)
    values (${id}, ${fingerprint}, ${incidentId}, ${category}, ${action}, ${correctedBy && asText(correctedBy)},
      ${asTime(createdAt)})
    on conflict ${correctedBy === undefined ? sql`do nothing` : replace}`);
  return id;
}

export function listVerdicts(db: Db): Promise<ListedVerdict[]> {
  return db.rows(sql`
    select verdicts.id, incident_id, verdicts.category, action, corrected_by, created_at, source, title
    from verdicts left join incidents on incidents.id = incident_id
    order by created_at desc limit 1000`);
}

export async function deleteVerdict(db: Db, id: string): Promise<boolean> {
  return (await db.run(sql`delete from verdicts where id = ${id}`)) > 0;
}

export async function deleteModelsVerdict(db: Db, fingerprint: string): Promise<void> {
  await db.run(sql`delete from verdicts where fingerprint = ${fingerprint} and corrected_by is null`);
}

export async function setIncidentCategory(db: Db, incidentId: string, category: Category): Promise<void> {
  await db.run(sql`update incidents set category = ${category} where id = ${incidentId}`);
}
