import sql from 'sql-template-tag';
import type { RetryKind } from '../domain/recovery/decision.js';
import type { Item } from '../domain/recovery/item.js';
import type { Proposal } from '../domain/recovery/proposal.js';
import type { Category, Decision, ProposalKind } from '../domain/words.js';
import { asText, asTime } from './columns.js';
import type { Db } from './database.js';

export interface DecisionRecord {
  at: number;
  decision: Decision;
  retryKind?: RetryKind;
  by: string;
  via: string;
  note?: string;
  proposalId?: string;
  proposalKind?: ProposalKind;
  /** The person changed the payload, by hand or with steps of their own. */
  edited: boolean;
  /** The person accepted that an effect might be repeated. */
  acceptedRisk: boolean;
  policy: string;
  /** The standing approval that let the item through. `by` is then who gave that. */
  approvalId?: string;
}

export async function addDecision(db: Db, item: Item, record: DecisionRecord): Promise<void> {
  await db.run(sql`
    insert into decisions (failure_id, incident_id, source, category, at, decision, actor, via, note, proposal_id,
      proposal_kind, edited, accepted_risk, policy, approval_id, retry_kind)
    values (${item.id}, ${item.incidentId}, ${item.source}, ${item.verdict?.category}, ${asTime(record.at)},
      ${record.decision}, ${asText(record.by)}, ${record.via}, ${asText(record.note)}, ${record.proposalId},
      ${record.proposalKind}, ${record.edited}, ${record.acceptedRisk}, ${record.policy}, ${record.approvalId},
      ${record.retryKind})`);
}

export function decisionsOf(db: Db, failureId: string): Promise<DecisionRecord[]> {
  return db.rows(sql`
    select at, decision, actor as by, via, note, proposal_id, proposal_kind, edited, accepted_risk, policy,
      approval_id, retry_kind
    from decisions where failure_id = ${failureId} order by id`);
}

export interface DecisionTally {
  decision: Decision;
  proposalKind?: ProposalKind;
  edited: boolean;
  items: number;
  /** The latest. */
  note?: string;
}

/** What people chose in one incident, the commonest first. */
export function tallyDecisions(db: Db, incidentId: string): Promise<DecisionTally[]> {
  return db.rows(sql`
    select decision, proposal_kind, edited, count(*) as items,
      (array_agg(note order by id desc) filter (where note is not null))[1] as note
    from decisions where incident_id = ${incidentId} and approval_id is null group by 1, 2, 3 order by items desc`);
}

export interface ShadowTally {
  source: string;
  category?: Category;
  shadow: NonNullable<Proposal['shadow']>;
  proposalKind: ProposalKind;
  /** Absent where nobody has decided. */
  decision?: Decision;
  edited: boolean;
  items: number;
}

/** Proposals made in shadow mode, by what a person then chose. */
export function tallyShadow(db: Db, since: number): Promise<ShadowTally[]> {
  return db.rows(sql`
    select source, coalesce(made.category, 'unknown') as category, made.shadow, made.proposal_kind, chosen.decision,
      coalesce(chosen.edited, false) as edited, count(*) as items
    from shadow_proposals as made
    left join lateral (
      select decision, edited from decisions
      where failure_id = made.failure_id and at >= made.at and approval_id is null order by id limit 1
    ) as chosen on true
    where made.at >= ${asTime(since)}
    group by 1, 2, 3, 4, 5, 6 order by 1, 2`);
}

export async function addShadowProposal(db: Db, item: Item, proposal: Proposal, now: number): Promise<void> {
  await db.run(sql`
    insert into shadow_proposals (id, failure_id, at, source, category, shadow, proposal_kind)
    values (${proposal.id}, ${item.id}, ${asTime(now)}, ${item.source}, ${item.verdict?.category}, ${proposal.shadow},
      ${proposal.kind})`);
}
