import type { Target } from '../../config/target.js';
import { digest } from '../../domain/digest.js';
import type { Step, Ticket } from '../../domain/recovery/step.js';
import type { Refusal } from '../../store/credentials.js';
import { joinIncident } from '../../store/incidents.js';
import type { Ledger } from '../deps.js';
import { forRun, onTurn, type Turn } from '../item-transaction.js';
import { hold } from '../lifecycle/hold.js';
import { readToken, renewToken } from './credentials.js';
import { keepParked, type Wait } from './slot.js';

export interface Access {
  accessToken?: string;
  version?: number;
}

/** The target's OAuth token, if it has one. Gives nothing where the item has been parked for the lack of it. */
export async function accessTo(turn: Turn, { oauth2 }: Target): Promise<Access | Wait | undefined> {
  if (!oauth2) return {};
  const token = await readToken(turn.db, oauth2, turn.now);
  if (token.kind === 'ready') return token;
  if (token.kind === 'stale') return { wait: () => renewToken(turn.ledger, oauth2, token.version) };
  return park(turn, token.refusal);
}

async function park(turn: Turn, { error, retryAt }: Refusal): Promise<undefined> {
  const target = turn.targetName as string;
  const wait = { for: 'credential', on: target } as const;
  if (retryAt !== undefined) {
    if (turn.course.parkedSince === undefined) turn.note('token', `No token could be had: ${error.message}`);
    return (await keepParked(turn))
      ? hold(turn, { ...wait, reason: `waiting for the token endpoint of ${target}` })
      : undefined;
  }

  // One incident for the target, whichever sources its items come from.
  const identity = {
    fingerprint: digest(['credential', target]),
    source: 'reprise',
    target,
    category: 'auth_denied' as const,
    title: `The OAuth credential of ${target} is refused. Supply a new one with: reprise token set ${target}`,
    fields: [],
  };
  const incidentId = await joinIncident(turn.db, identity, 'critical', turn.now);
  if (incidentId !== turn.item.incidentId) turn.note('parked', `The token endpoint says: ${error.message}`);
  turn.update({ incidentId, severity: 'critical' });
  turn.steer({ fault: undefined });
  return hold(turn, { ...wait, needsPerson: true, reason: `waiting for a new OAuth token for ${target}` });
}

/** The target has refused the token that the last call carried. */
export async function refresh(ledger: Ledger, ticket: Ticket): Promise<Step> {
  const { step, result } = await forRun(ledger, ticket, async ({ target, course }) => ({ target, course }));
  if (!result) return step;
  const { version = 0, renewals = 0 } = result.course.token ?? {};
  if (result.target?.oauth2) await renewToken(ledger, result.target.oauth2, version);
  return onTurn(ledger, ticket, async (turn) => {
    const approved = turn.course.next.kind === 'refresh' && turn.course.next.approved;
    turn.note('refresh', `The token for ${turn.targetName} has expired, so the next call carries a new one.`);
    turn.steer({
      token: { version, renewals: renewals + 1 },
      next: { kind: 'deliver', notBefore: turn.now, approved },
    });
  });
}
