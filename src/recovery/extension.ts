import type { Config } from '../config/schema.js';
import type { Advice } from '../domain/analysis.js';
import type { Report } from '../domain/failure.js';
import type { Item } from '../domain/recovery/item.js';
import type { Delivery } from '../domain/recovery/progress.js';
import type { Proposal } from '../domain/recovery/proposal.js';
import type { Difference } from '../domain/repair/diff.js';
import type { Severity } from '../domain/words.js';
import type { Db } from '../store/database.js';
import type { Incident } from '../store/incidents.js';
import type { Posted, Receipt } from './accept.js';
import type { Transport } from './calls/transports.js';
import type { Deps, Refusal } from './deps.js';
import type { ItemTransaction } from './item-transaction.js';
import type { ItemKind } from './kinds.js';
import type { FailureView } from './views/failure.js';

/** Where a feature takes part in what every item goes through. */
export interface Extension {
  /** The first that takes an item recovers it. */
  kinds?: ItemKind[];
  /** Ways of calling a target, by the name that a target has under `transport`. */
  transports?: Record<string, Transport>;
  /** Whether items that it has held `for: 'feature'`, on this, must go on waiting. False for another feature's hold. */
  stillHolds?(deps: Deps, on: string): Promise<boolean>;
  /** What a report's own facts say about where it goes, whatever its sender has said. */
  routeOf?(report: Report, config: Config): Pick<Report, 'target' | 'entityKey'> | undefined;
  /** The item's call has taken effect. True where there is more to its work, and it has been given its next step. */
  carryOn?(txn: ItemTransaction, how: string, delivery: Delivery): Promise<boolean>;
  /** What to store of a report's own facts, and the item's kind if it is no call. */
  detailsOf?(report: Report, item: Item, config: Config): Partial<Item['details']> | undefined;
  /** The kind of an item that a release stored before kinds were. Nothing for one that is no concern of this feature. */
  kindOfOlder?(item: Pick<Item, 'details' | 'target' | 'progress'>, config: Config): string | undefined;
  /** Commits an arrival whose duplicates it knows by more than their key. */
  intake?: {
    takes(item: Item): boolean;
    commit(deps: Deps, arrival: Posted, now: number): Promise<Receipt | Refusal>;
  };
  /** The id of the item that took this one's place. */
  findSuccessor?(db: Db, id: string): Promise<string | undefined>;
  view?(deps: Deps, item: Item): Promise<Partial<FailureView>>;
  /** What one of its own proposals would change. */
  diffOf?(proposal: Proposal): Difference[] | undefined;
  /** Names by which a search finds the item. */
  searchNames?(details: Item['details']): (string | undefined)[];
  /** The rules' diagnosis for a verdict of one of its own rules. */
  adviceOn?(rule: string | undefined): Pick<Advice, 'cause' | 'nextStep'> | undefined;
  /** Takes a proposal that has just been made. True where it has been answered, and no person is needed. */
  answer?(txn: ItemTransaction, proposal: Proposal): Promise<boolean>;
  fixer?: Fixer;
  questions?: Questions;
  /** The earlier incidents most like this one, where it can tell better than by their words, which gave `byWords`. */
  similarTo?(deps: Deps, incident: Incident, byWords: Incident[], limit: number): Promise<Incident[]>;
  /** What the operator has written on faults like this one, for the model. */
  passagesOn?(deps: Deps, incident: Incident): Promise<{ title: string; text: string }[]>;
  /** Tells people of something that no item waits on, in the caller's transaction. */
  notify?(deps: Deps, db: Db, notice: Notice): Promise<void>;
  /** For retention: removes up to `limit` rows that were last needed before that time, and says how many. */
  removeOld?(db: Db, before: number, limit: number): Promise<number>;
  /**
   * For `reprise erase`, in its transaction: removes all that its own tables hold of these items and incidents. The items'
   * rows stay, so no foreign key does it. It runs before the core clears them, `details` and `progress` included.
   */
  erase?(db: Db, erased: Erased): Promise<void>;
  /** For the preview: a sentence on what `erase` would make impossible, if anything. */
  warnOfErasure?(db: Db, erased: Erased): Promise<string | undefined>;
}

export interface Erased {
  itemIds: string[];
  /** Those that the items have been in. Their titles and analyses may quote the items. */
  incidentIds: string[];
  /** In an erasure by value: a case-insensitive pattern for `~*`. Whatever else matches it goes too. */
  pattern?: string;
}

/** Drafts a change to the automation behind an item, which then becomes the item's proposal. */
export interface Fixer {
  /** Why none can be drafted for this item, or nothing where one can. */
  obstacle(item: Item, config: Config): string | undefined;
  ask(txn: ItemTransaction, by: string): Promise<unknown>;
}

/** Answers people's questions about an incident or an item, wherever they ask. */
export interface Questions {
  /** Returns the question's id. Throws a Refusal where it cannot be asked. */
  ask(deps: Deps, conversation: { subjectId: string; askedBy: string }, text: string): Promise<string>;
  /** With no `text` while it is being answered. Nothing once it has been removed. */
  answerTo(db: Db, id: string, maxChars: number): Promise<{ text?: string } | undefined>;
}

export interface Notice {
  /** Names the matter, so that it is told once. */
  key: string;
  /** Whether to page. */
  isUrgent: boolean;
  severity: Severity;
  title: string;
  text: string;
  item: Pick<Item, 'id' | 'source'>;
}

const NO_FIXER: Fixer = { obstacle: () => 'Nothing here can draft a fix.', ask: async () => {} };

export function fixerOf({ extensions }: Pick<Deps, 'extensions'>): Fixer {
  return extensions.find(({ fixer }) => fixer)?.fixer ?? NO_FIXER;
}

/** The first answer that an extension gives. */
export function firstOf<T>(
  { extensions }: Pick<Deps, 'extensions'>,
  ask: (extension: Extension) => T | undefined,
): T | undefined {
  for (const extension of extensions) {
    const answer = ask(extension);
    if (answer !== undefined) return answer;
  }
  return undefined;
}
