import { setTimeout as sleep } from 'node:timers/promises';
import { digest } from '../../domain/digest.js';
import { patternFor, redact } from '../../domain/erasure.js';
import { placesOf, withoutDataOf } from '../../domain/holdings.js';
import { isFinal, type Status } from '../../domain/words.js';
import {
  addErasure,
  countProse,
  type Erasure,
  type FoundItem,
  findErasable,
  holdingsOf,
  incidentsOf,
  isKnown,
  lastSeq,
  listErasures,
  type Subject,
} from '../../store/erasure.js';
import { newId } from '../../store/ids.js';
import { decideAndTell } from '../decisions/decide.js';
import { type Deps, notFound, Refusal } from '../deps.js';
import { withItem } from '../item-transaction.js';
import { iso } from '../views/shown.js';
import { clear } from './clear.js';

/** An item's or an incident's id, or a value of the customer's. */
export type Wanted = { id: string } | { match: string };

export interface ErasurePreview {
  /** The erasure that carries it covers these items and no others. */
  previewId: string;
  items: number;
  /** How many are open or dead letters. They are dismissed, and never delivered. */
  undelivered: number;
  /** How many have a call that may have taken effect, and how many are a saga that stays half done. */
  marked: number;
  halfDone: number;
  incidents: number;
  /** Notes, titles and the like that hold the value. */
  texts: number;
  /** What else is lost, in sentences. */
  warnings: string[];
  /** Those that are undelivered come first. `matchedIn` says where each holds the value. */
  examples: { id: string; source: string; status: Status; receivedAt: string; matchedIn?: string[] }[];
}

export type ErasureView = Omit<Erasure, 'at' | 'note'> & { at: string; note: string | null };

const NOBODY: Subject = { id: '' };
const MOST_EXAMPLES = 20;
/** How long a call or an analysis that is under way is waited for. */
const PATIENCE_MS = 15_000;
const POLL_MS = 200;

export async function previewErasure(deps: Deps, wanted: Wanted): Promise<ErasurePreview> {
  const { db, now } = deps;
  const upTo = await lastSeq(db);
  const { subject, items, previewId, places } = await find(deps, wanted, upTo);
  const incidents = await incidentsOf(db, idsOf(items), subject, now());
  const pattern = 'pattern' in subject ? subject.pattern : undefined;
  const erased = { itemIds: idsOf(items), incidentIds: incidents.map(({ id }) => id), pattern };
  const warnings = await Promise.all(deps.extensions.map((extension) => extension.warnOfErasure?.(db, erased)));
  const examples = [...items.filter(isUndelivered), ...items.filter((item) => !isUndelivered(item))];
  return {
    previewId,
    items: items.length,
    undelivered: items.filter(isUndelivered).length,
    marked: items.filter(({ marked }) => marked).length,
    halfDone: items.filter(({ halfDone }) => halfDone).length,
    incidents: incidents.length,
    warnings: warnings.filter((warning) => warning !== undefined),
    texts: 'pattern' in subject ? await countProse(db, subject.pattern) : 0,
    examples: examples.slice(0, MOST_EXAMPLES).map(({ id, source, status, receivedAt }) => ({
      id,
      source,
      status,
      receivedAt: iso(receivedAt),
      matchedIn: places.get(id),
    })),
  };
}

/** Dismisses what is undelivered, and then erases everything in one transaction or nothing. */
export async function erase(
  deps: Deps,
  wanted: Wanted,
  asked: { previewId: string; by: string; via: string; note?: string },
): Promise<ErasureView> {
  const { subject, items, previewId } = await find(deps, wanted, Number.parseInt(asked.previewId, 10));
  if (previewId !== asked.previewId)
    throw new Refusal(
      409,
      'This is no longer what the preview showed, and nothing was erased. Preview it again.',
      'previewId',
    );
  const { by, via } = asked;
  let note = asked.note && ('pattern' in subject ? redact(asked.note, subject.pattern) : asked.note);
  if (note) for await (const item of holdingsOf(deps.db, idsOf(items))) note = withoutDataOf(item, note);
  const id = newId('erasure');

  const deadline = performance.now() + PATIENCE_MS;
  const patiently = async <T>(attempt: () => Promise<T>): Promise<T> => {
    for (; ; await sleep(POLL_MS)) {
      try {
        return await attempt();
      } catch (error) {
        if (!(error instanceof Refusal)) throw error;
        if (performance.now() < deadline) continue;
        throw new Refusal(
          409,
          `Nothing is erased yet, though open items may have been dismissed. Erase again shortly. ${error.message}`,
        );
      }
    }
  };
  let open = items.filter(isUndelivered);
  await patiently(async () => {
    const refusals = new Map<FoundItem, Refusal>();
    for (const item of open) {
      await dismiss(deps, item.id, by, via).catch((error) => {
        if (!(error instanceof Refusal)) throw error;
        refusals.set(item, error);
      });
    }
    open = [...refusals.keys()];
    if (open[0]) throw refusals.get(open[0]);
  });
  const erasure = await patiently(() =>
    deps.db.transaction(async (db) => {
      const incidents = await clear(deps, db, { id, by }, subject, idsOf(items));
      const method = 'id' in wanted ? 'id' : 'match';
      const done: Erasure = { id, at: deps.now(), by, method, items: items.length, incidents, note };
      await addErasure(db, done);
      return done;
    }),
  );
  deps.log.info({ event: 'erased', erasure: id, by, items: erasure.items }, "A person has erased a customer's data");
  return viewOf(erasure);
}

export async function viewErasures({ db }: Deps): Promise<ErasureView[]> {
  return (await listErasures(db)).map(viewOf);
}

async function find(
  { db, config }: Deps,
  wanted: Wanted,
  upTo: number,
): Promise<{ subject: Subject; items: FoundItem[]; previewId: string; places: Map<string, string[]> }> {
  if ('id' in wanted && !(await isKnown(db, wanted.id))) throw notFound('failure or incident', wanted.id);
  let subject: Subject = 'id' in wanted ? wanted : { pattern: patternFor(wanted.match) };
  let items = await findErasable(db, subject, upTo);
  const places = new Map<string, string[]>();
  if ('match' in wanted) {
    let isName = config.targets.has(wanted.match);
    for await (const item of holdingsOf(db, idsOf(items))) {
      const found = placesOf(item, wanted.match);
      if (found.places.length > 0) places.set(item.id, found.places);
      isName ||= found.isName;
    }
    items = items.filter(({ id }) => places.has(id));
    // A mere name is nobody's data, so the titles, repairs and approvals that use it stay too.
    if (isName && items.length === 0) subject = NOBODY;
  }
  return { subject, items, places, previewId: `${upTo}-${digest([wanted, idsOf(items)]).slice(0, 16)}` };
}

function dismiss(deps: Deps, id: string, by: string, via: string): Promise<unknown> {
  return withItem(deps, id, async (txn) => {
    if (isUndelivered(txn.item)) await decideAndTell(txn, { decision: 'dismiss', by, via });
  });
}

function isUndelivered({ status }: { status: Status }): boolean {
  return !isFinal(status) || status === 'dead_lettered';
}

function idsOf(items: FoundItem[]): string[] {
  return items.map(({ id }) => id);
}

function viewOf({ at, note, ...rest }: Erasure): ErasureView {
  return { ...rest, at: iso(at), note: note ?? null };
}
