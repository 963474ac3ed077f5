/**
 * The one owner of doubt. Only `afterEvent` sets, keeps or clears a mark, and only `repeatRisk` says whether a call may
 * go while there is one.
 */

/** Where and how calls to a target go, and what it guarantees about a repeat. */
export interface Route {
  origin: string;
  /** A hash of the method, the URL and the account. It stays the same when the target is renamed. */
  address: string;
  keyHeader: string;
  idempotency: 'key' | 'safe' | 'none';
  /** Milliseconds. */
  keyLifetime: number;
}

/** One call to a batch endpoint, for one or more items. Its key is made for it, and is no item's own. */
export interface CombinedCall {
  key: string;
  size: number;
  /** Its items in their order, for as long as the very same call can be repeated under that key. */
  ids?: string[];
  /** Each item's own key went in the body. */
  carriesOwnKeys?: boolean;
}

/** A call may have taken effect. */
export interface Mark {
  since: number;
  /** The idempotency key that every doubtful call carried. Absent where one had none, or another. */
  key?: string;
  /** As it was at the time. Absent where the work was no call to a configured target. */
  route?: Route;
  /** The target answered with a 2xx that showed no delivery, or only a part of one. */
  reply?: 'unclear' | 'partial';
  /** The target's verify request cannot settle it. */
  unverifiable?: boolean;
  /** A person allows one repeat. Whether the call took effect is still unknown. */
  accepted?: boolean;
  /** Another doubtful call, with another key or address, lies behind this one. */
  coversEarlier?: boolean;
  combined?: CombinedCall;
}

export interface Doubt {
  readonly mark?: Mark;
  /** A call with this payload once had an unknown outcome, so "already exists" may be its own doing. */
  readonly wasMarked?: boolean;
}

export type DoubtfulCall = { at: number } & Pick<Mark, 'key' | 'route' | 'reply' | 'combined'>;

export type DoubtEvent =
  | ({ kind: 'outcome_unknown' } & DoubtfulCall)
  /** A mark that has no route is taken to be about this one from now on. */
  | { kind: 'route_known'; route: Route }
  /** Another item has used the same key at this target. */
  | { kind: 'key_shared' }
  /** The items that shared the doubtful call cannot all be sent again as they were. */
  | { kind: 'parted' }
  /** The next call will not be the doubtful one over again: a repair reshapes its payload, an edit replaces it. */
  | { kind: 'repaired' | 'edited' }
  | { kind: 'verify_unsure' | 'verify_not_found' }
  /** A person's acceptance lasts until the item next waits for a person, or ends. */
  | { kind: 'risk_accepted' | 'handed_back' }
  /** The work is known to be done, or a person has found that it is not. */
  | { kind: 'resolved' };

export function afterEvent(doubt: Doubt, event: DoubtEvent): Doubt {
  const { mark, wasMarked } = doubt;
  const amend = (change: Partial<Mark>): Doubt => ({ mark: mark && { ...mark, ...change }, wasMarked });
  switch (event.kind) {
    case 'outcome_unknown':
      return { mark: withCall(mark, event), wasMarked: true };
    case 'route_known':
      return amend({ route: mark?.route ?? event.route });
    case 'key_shared':
      return { ...amend({ key: undefined }), wasMarked: undefined };
    case 'parted':
      return amend({ combined: mark?.combined && { ...mark.combined, ids: undefined } });
    case 'repaired':
    case 'verify_unsure':
      return amend({ unverifiable: true });
    case 'edited':
      return { ...amend({ unverifiable: true }), wasMarked: undefined };
    case 'verify_not_found':
      return mark?.coversEarlier ? amend({ unverifiable: true }) : { mark: undefined, wasMarked };
    case 'risk_accepted':
      return amend({ accepted: true });
    case 'handed_back':
      return amend({ accepted: undefined });
    case 'resolved':
      return { mark: undefined, wasMarked: undefined };
  }
}

/** The oldest doubtful call decides how long a key protects, unless a person has accepted its repeat. */
function withCall(mark: Mark | undefined, { at, key, route, reply: latest, combined }: DoubtfulCall): Mark {
  if (!mark) return { since: at, key, route, reply: latest, combined };
  const isSameCall = mark.key === key && (!route || isAt(mark, route));
  const reply = mark.reply === 'partial' ? mark.reply : latest;
  const coversEarlier = mark.coversEarlier || (mark.accepted && !isSameCall) || undefined;
  if (mark.accepted)
    return { since: at, key, route, reply, coversEarlier, combined: inBoth(combined, mark.combined, true) };
  return {
    since: mark.since,
    key: isSameCall ? key : undefined,
    route: mark.route ?? route,
    reply: reply ?? mark.reply,
    coversEarlier,
    combined: inBoth(combined, mark.combined, false),
  };
}

/** No key covers two different calls, unless a person has accepted a repeat of the earlier one. */
function inBoth(latest: Mark['combined'], earlier: Mark['combined'], isAccepted: boolean): Mark['combined'] {
  const either = latest ?? earlier;
  if (!either || latest?.key === earlier?.key) return either;
  const carriesOwnKeys = [latest, earlier].every((call) => !call || call.carriesOwnKeys);
  return { ...either, ids: isAccepted ? latest?.ids : undefined, carriesOwnKeys };
}

function isAt({ route }: Mark, { address }: Route): boolean {
  return !route || route.address === address;
}

/**
 * Why a call with this key might repeat a doubtful call's effect, or nothing where it may go. A guarantee counts only
 * if the target gave it then and gives it now.
 */
export function repeatRisk(
  mark: Mark | undefined,
  { route, timeout, batch }: { route: Route; timeout: number; batch?: object },
  key: string,
  now: number,
): string | undefined {
  if (!mark || mark.accepted) return undefined;
  if (mark.reply === 'partial') return 'An earlier call has done a part of the work, which a repeat would do again.';
  const doubt = 'An earlier call may have taken effect';
  if (mark.reply) return `${doubt}, and the target's reply does not say whether it did.`;
  const then = mark.route ?? route;
  if (!isAt(mark, route)) return `${doubt} at another address than the target has now.`;
  if (then.idempotency === 'safe' && route.idempotency === 'safe') return undefined;
  if (route.idempotency === 'none') return `${doubt}, and the target does not recognise repeats.`;
  if (then.idempotency !== 'key') return `${doubt}, and the target had another idempotency setting at that time.`;
  if (mark.key === undefined) return `${doubt}, and its idempotency key is not known, or not its own.`;
  if (mark.key !== key) return `${doubt}, and a changed payload needs a new idempotency key.`;
  if (mark.combined && !(batch && mark.combined.ids))
    return `${doubt}, and its idempotency key was that of a batch which cannot be sent again as it was.`;
  if (then.keyHeader !== route.keyHeader) return `${doubt}, and its idempotency key went in another header.`;
  // The call has to arrive while the key is still kept.
  const lifetime = Math.min(then.keyLifetime, route.keyLifetime);
  const isKept = now + Math.min(timeout, lifetime / 10) < mark.since + lifetime;
  return isKept ? undefined : `${doubt}, and the target no longer keeps its idempotency key.`;
}

/** Whether an answer from this target's verify request would be about the doubtful call, and all of its work. */
export function canVerify(mark: Mark, route: Route): boolean {
  return !mark.unverifiable && !mark.coversEarlier && mark.reply !== 'partial' && isAt(mark, route);
}

/** The key under which the target would know the doubtful call. */
export function keyToVerify(mark: Mark | undefined, route: Route): string | undefined {
  // That the target knows a batch's key says nothing of one item in it.
  if (mark?.combined && !mark.combined.carriesOwnKeys) return undefined;
  return (mark?.route ?? route).keyHeader === route.keyHeader ? mark?.key : undefined;
}

/** Whether "already exists" from this target may be the work of one of the item's own doubtful calls. */
export function mayBeOwnWork({ mark, wasMarked }: Doubt, route: Route): boolean {
  return wasMarked === true && (!mark || (isAt(mark, route) && !mark.reply && !mark.coversEarlier));
}
