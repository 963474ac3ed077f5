import type { Config } from '../config/schema.js';
import { digest } from '../domain/digest.js';
import type { Report } from '../domain/failure.js';
import { DEFAULT_RUN, type Hints, readReport } from '../domain/intake/read-report.js';
import { IntakeError } from '../domain/intake/refusals.js';
import { isKeyOfRow } from '../domain/intake/row-identity.js';
import { parseJson } from '../domain/json/text.js';
import { canonical } from '../domain/json/value.js';
import { tenantPart } from '../domain/tenant.js';
import type { Status } from '../domain/words.js';
import { storeInGroups } from '../store/arrival-groups.js';
import type { Db } from '../store/database.js';
import { type Arrival, findPayload, heldKeys, type KeyHolder } from '../store/intake.js';
import { checkReport, refusalToTell, type Sender } from './authority.js';
import { readBacklog } from './backlog.js';
import { type Deps, Refusal } from './deps.js';
import { firstOf } from './extension.js';
import { laneOf } from './lanes.js';
import { maskNames } from './mask-report.js';
import { newItem } from './new-item.js';
import { giveWay } from './share.js';

export interface Receipt {
  id: string;
  status: Status;
  duplicate: boolean;
}

export interface Posted extends Arrival {
  /** Absent for Reprise's own items. */
  sender?: Sender;
  /** What it gets unless it repeats an item that has been accepted. */
  refusalIfNew?: Refusal;
  /** Its key under the source's name as it was posted, where the config spells that differently. */
  literalKeyHash?: string;
  /** Where it has an idempotency key as well. */
  dedupeKey?: string;
}

const KEYLESS_WINDOW_MS = 5 * 60_000;

/**
 * Reads and commits posted items. The answers are in the same order, and a bad item harms no other.
 * Reprise's own items have no sender, and meet neither a token's limits nor the backlog's.
 */
export async function accept(
  deps: Deps,
  texts: readonly string[],
  hints: Hints,
  sender?: Sender,
): Promise<(Receipt | Refusal)[]> {
  const { config } = deps;
  const now = deps.now();
  const arrivals: (Posted | Refusal)[] = [];
  for (const text of texts) {
    // A large batch takes seconds to read, and other requests must get their turn meanwhile.
    await giveWay();
    try {
      const report = readReport(text, hints, config.secrets, config.reportShapes);
      await giveWay();
      arrivals.push(arrivalOf(deps, report, text, now, sender, hints.run));
    } catch (error) {
      if (!(error instanceof IntakeError || error instanceof Refusal)) throw error;
      arrivals.push(new Refusal(error.status, error.message, error.field));
    }
  }
  if (!sender) return commitAll(deps, arrivals, now);

  // A source's entries are taken or put off together, so that a batch of one source has one outcome.
  const posted = arrivals.filter(isPosted);
  const backlog = await readBacklog(
    deps,
    posted.map(({ item }) => item.source),
  );
  for (const arrival of posted) arrival.refusalIfNew = backlog.refusalFor(arrival.item.source);
  for (const { item, refusalIfNew } of posted) if (!refusalIfNew) backlog.add(item.source);
  return commitAll(deps, arrivals, now);
}

export function isPosted(arrival: Posted | Refusal): arrival is Posted {
  return !(arrival instanceof Refusal);
}

/** Most arrivals share one statement. One that a feature takes is committed by itself. */
async function commitAll(
  deps: Deps,
  arrivals: readonly (Posted | Refusal)[],
  now: number,
): Promise<(Receipt | Refusal)[]> {
  const intakes = arrivals.map((arrival) =>
    isPosted(arrival) ? deps.extensions.find(({ intake }) => intake?.takes(arrival.item))?.intake : undefined,
  );
  const shared = (
    await commitArrivals(
      deps,
      arrivals.filter((_, index) => !intakes[index]),
      now,
    )
  ).values();
  const answers: (Receipt | Refusal)[] = [];
  for (const [index, intake] of intakes.entries())
    answers.push(
      intake ? await intake.commit(deps, arrivals[index] as Posted, now) : (shared.next().value as Receipt | Refusal),
    );
  return answers;
}

export async function commitArrivals(
  { db, log, config }: { db: Db } & Pick<Deps, 'log' | 'config'>,
  given: readonly (Posted | Refusal)[],
  now: number,
): Promise<(Receipt | Refusal)[]> {
  const arrivals = await withHeldKeys(db, given, now);
  const firsts = new Map<string, Arrival>();
  for (const arrival of arrivals.filter(isPosted))
    if (!firsts.has(arrival.keyHash)) firsts.set(arrival.keyHash, arrival);
  const stored = firsts.size > 0 ? await storeInGroups(db, [...firsts.values()], now) : [];
  const holders = new Map(stored.map((holder) => [holder.keyHash, holder]));
  const answer = async (arrival: Posted): Promise<Receipt | Refusal> => {
    const { id, status, payloadHash } = holders.get(arrival.keyHash) as KeyHolder;
    const duplicate = id !== arrival.item.id;
    const refusal = duplicate && (await refusalToTell(db, config, arrival.sender, id));
    if (refusal) return refusal;
    if (payloadHash !== arrival.payloadHash && !(await isSameRow(db, arrival, id))) {
      const message = `idempotencyKey already names ${id}, which has a different payload. Give a changed item a new key.`;
      return new Refusal(409, message, 'idempotencyKey');
    }
    const { source, details } = arrival.item;
    const { correlationId, traceparent, postedBy } = details;
    log.info({ failure: id, event: 'accepted', source, duplicate, postedBy, correlationId, traceparent }, 'accepted');
    return { id, status, duplicate };
  };
  const answers: (Receipt | Refusal)[] = [];
  for (const arrival of arrivals) answers.push(isPosted(arrival) ? await answer(arrival) : arrival);
  return answers;
}

/** A row's payload is spelt one way in CSV and another in a workbook. */
async function isSameRow(db: Db, { dedupeKey }: Posted, id: string): Promise<boolean> {
  if (dedupeKey === undefined) return false;
  return isKeyOfRow(dedupeKey, parseJson((await findPayload(db, id)) ?? 'null'));
}

/** Settles the few arrivals whose fate depends on a key that may be held already. The others cost no query. */
async function withHeldKeys(
  db: Db,
  arrivals: readonly (Posted | Refusal)[],
  now: number,
): Promise<(Posted | Refusal)[]> {
  const asked = arrivals
    .filter(isPosted)
    .flatMap(({ keyHash, literalKeyHash, refusalIfNew }) => [literalKeyHash ?? [], refusalIfNew ? keyHash : []].flat());
  const held = await heldKeys(db, asked, now);
  return arrivals.map((arrival) => {
    if (!isPosted(arrival)) return arrival;
    const { keyHash, literalKeyHash, refusalIfNew } = arrival;
    if (literalKeyHash && held.has(literalKeyHash)) return { ...arrival, keyHash: literalKeyHash };
    return refusalIfNew && !held.has(keyHash) ? refusalIfNew : arrival;
  });
}

/** `text` is the item as it was posted, which stands in for a key that the sender did not give. */
export function arrivalOf(
  { config, extensions }: Deps,
  report: Report,
  text: string,
  now: number,
  sender?: Sender,
  run?: string,
): Posted {
  const named = maskNames(config, report);
  const item = newItem(
    config,
    { ...named, ...firstOf({ extensions }, ({ routeOf }) => routeOf?.(named, config)) },
    now,
  );
  for (const { detailsOf } of extensions) Object.assign(item.details, detailsOf?.(report, item, config));
  if (sender) checkReport(config, sender, report, item);
  checkCallback(config, report.callbackUrl);
  item.details.postedBy = sender?.name;
  const arrival = { item, lane: laneOf(config, item), sender };
  const { source, idempotencyKey, payload } = report;
  const whose = tenantPart(report.tenant);
  const listed = config.sources.listedAs(source) ?? source;
  if (idempotencyKey === undefined) {
    const { dedupeKey } = report;
    const scope = run && run !== DEFAULT_RUN ? [...whose, { run }] : whose;
    const keyHash = digest(
      dedupeKey === undefined
        ? ['body', source, report.target, text.trim(), ...scope]
        : ['dedupe', listed, item.target, dedupeKey, ...scope],
    );
    const isLasting = dedupeKey !== undefined || run;
    return { ...arrival, keyHash, payloadHash: '', keyExpiresAt: isLasting ? undefined : now + KEYLESS_WINDOW_MS };
  }
  const payloadHash = payload === undefined ? '' : digest(canonical(parseJson(payload)));
  const keyUnder = (name: string): string => digest(['key', name, idempotencyKey, ...whose]);
  const literalKeyHash = listed === source ? undefined : keyUnder(source);
  return { ...arrival, keyHash: keyUnder(listed), literalKeyHash, payloadHash, dedupeKey: report.dedupeKey };
}

function checkCallback({ callbacks }: Config, url: string | undefined): void {
  if (url === undefined || callbacks?.origins.includes(new URL(url).origin)) return;
  const message = `callbackUrl is at ${new URL(url).origin}, which is not listed under callbacks.origins in the config.`;
  throw new IntakeError(message, { field: 'callbackUrl' });
}
