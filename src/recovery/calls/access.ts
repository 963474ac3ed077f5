import type { Target } from '../../config/target.js';
import { digest } from '../../domain/digest.js';
import type { Step, Ticket } from '../../domain/recovery/step.js';
import type { Refusal } from '../../store/credentials.js';
import { joinIncident } from '../../store/incidents.js';
import type { Deps } from '../deps.js';
import { forRun, type ItemTransaction, stepAfter } from '../item-transaction.js';
import { hold } from '../lifecycle/hold.js';
import { readToken, renewToken } from './credentials.js';
import { keepParked, type Wait } from './slot.js';

export interface Access {
  accessToken?: string;
  version?: number;
}

/** The target's OAuth token, if it has one. Gives nothing where the item has been parked for the lack of it. */
export async function accessTo(txn: ItemTransaction, { oauth2 }: Target): Promise<Access | Wait | undefined> {
  if (!oauth2) return {};
  const token = await readToken(txn.db, oauth2, txn.now);
  if (token.kind === 'ready') return token;
  if (token.kind === 'stale') return { wait: () => renewToken(txn.deps, oauth2, token.version) };
  return park(txn, token.refusal);
}

async function park(txn: ItemTransaction, { error, retryAt }: Refusal): Promise<undefined> {
  const target = txn.targetName as string;
  const wait = { for: 'credential', on: target } as const;
  if (retryAt !== undefined) {
    if (txn.progress.parkedSince === undefined) txn.note('token', `No token could be had: ${error.message}`);
    return (await keepParked(txn))
      ? hold(txn, { ...wait, reason: `waiting for the token endpoint of ${target}` })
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
  const incidentId = await joinIncident(txn.db, identity, 'critical', txn.now);
  if (incidentId !== txn.item.incidentId) txn.note('parked', `The token endpoint says: ${error.message}`);
  txn.update({ incidentId, severity: 'critical' });
  txn.setProgress({ fault: undefined });
  return hold(txn, { ...wait, needsPerson: true, reason: `waiting for a new OAuth token for ${target}` });
}

/** The target has refused the token that the last call carried. */
export async function refresh(deps: Deps, ticket: Ticket): Promise<Step> {
  const { step, result } = await forRun(deps, ticket, async ({ target, progress }) => ({ target, progress }));
  if (!result) return step;
  const { version = 0, renewals = 0 } = result.progress.token ?? {};
  if (result.target?.oauth2) await renewToken(deps, result.target.oauth2, version);
  return stepAfter(deps, ticket, async (txn) => {
    const approved = txn.progress.next.kind === 'refresh' && txn.progress.next.approved;
    txn.note('refresh', `The token for ${txn.targetName} has expired, so the next call carries a new one.`);
    txn.setProgress({
      token: { version, renewals: renewals + 1 },
    });
    txn.setNext({ kind: 'deliver', notBefore: txn.now, approved });
  });
}
