import type { Scope } from '../../domain/recovery/standing.js';
import {
  endStreak,
  type LatestIncident,
  listApprovals,
  listStreaks,
  revokeApproval,
  type StandingApproval,
  type Streak,
} from '../../store/approvals.js';
import { type Deps, notFound, Refusal } from '../deps.js';
import { iso } from '../views/shown.js';
import { type Grant, giveApproval } from './give.js';

export const APPROVAL_STATES = ['active', 'expired', 'used_up', 'revoked', 'replaced'] as const;

interface Subject extends Scope {
  id: string;
  /** The latest incident with this fault, and its title. */
  incidentId: string | null;
  title: string | null;
}

export interface ApprovalView extends Subject {
  state: (typeof APPROVAL_STATES)[number];
  givenBy: string;
  givenAt: string;
  note: string | null;
  /** How many it has let through. */
  items: number;
  maxItems: number | null;
  expiresAt: string | null;
  lastUsedAt: string | null;
  endedBy: string | null;
  endedAt: string | null;
}

export interface SuggestionView extends Subject {
  /** How many times in a row people have approved it. */
  approvals: number;
  lastApprovedAt: string;
}

export interface ApprovalsView {
  items: ApprovalView[];
  suggestions: SuggestionView[];
}

const SUGGESTED_AFTER = 3;

export async function viewApprovals({ db, now }: Deps): Promise<ApprovalsView> {
  const [approvals, streaks] = await Promise.all([listApprovals(db), listStreaks(db, SUGGESTED_AFTER, now())]);
  return {
    items: approvals.map((approval) => approvalView(approval, now())),
    suggestions: streaks.map((streak) => ({
      ...subjectOf(suggestionId(streak), streak),
      approvals: streak.approvals,
      lastApprovedAt: iso(streak.lastAt),
    })),
  };
}

export async function viewApproval({ db, now }: Deps, id: string): Promise<ApprovalView> {
  const [approval] = await listApprovals(db, id);
  if (!approval) throw notFound('standing approval', id);
  return approvalView(approval, now());
}

export async function revoke(deps: Deps, id: string, by: string): Promise<ApprovalView> {
  await revokeApproval(deps.db, id, by, deps.now());
  const approval = await viewApproval(deps, id);
  if (approval.state !== 'replaced') return approval;
  throw new Refusal(409, `${id} has been replaced by a newer standing approval. List them, and revoke that one.`);
}

export async function acceptSuggestion(deps: Deps, id: string, grant: Grant): Promise<ApprovalView> {
  const streak = await findSuggestion(deps, id);
  return viewApproval(deps, await deps.db.transaction((db) => giveApproval(deps, db, streak, grant)));
}

/** It comes back once people have approved as often again. */
export async function declineSuggestion(deps: Deps, id: string): Promise<void> {
  await endStreak(deps.db, (await findSuggestion(deps, id)).terms);
}

async function findSuggestion({ db, now }: Deps, id: string): Promise<Streak> {
  const streak = (await listStreaks(db, SUGGESTED_AFTER, now())).find((each) => suggestionId(each) === id);
  if (!streak) throw notFound('open suggestion', id);
  return streak;
}

function suggestionId({ terms }: Streak): string {
  return `sug_${terms.slice(0, 16)}`;
}

function subjectOf(id: string, { scope, incidentId, title }: { scope: Scope } & LatestIncident): Subject {
  return { id, ...scope, incidentId: incidentId ?? null, title: title ?? null };
}

function approvalView(approval: StandingApproval & LatestIncident, now: number): ApprovalView {
  const { id, ended, givenBy, items, maxItems = null, note = null, endedBy = null, expiresAt } = approval;
  const lapse = (expiresAt ?? Infinity) <= now ? 'expired' : items >= (maxItems ?? Infinity) ? 'used_up' : 'active';
  return {
    ...subjectOf(id, approval),
    ...{ state: ended ?? lapse, givenBy, givenAt: iso(approval.givenAt), note, items, maxItems },
    ...{ expiresAt: iso(expiresAt), lastUsedAt: iso(approval.lastUsedAt), endedBy, endedAt: iso(approval.endedAt) },
  };
}
