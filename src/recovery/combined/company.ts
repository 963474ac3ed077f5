import type { Item } from '../../domain/recovery/item.js';
import { TemplateError } from '../../domain/template.js';
import { lockCohort, lockOrFindBusy, setWake } from '../../store/cohorts.js';
import { findItem } from '../../store/items.js';
import { ifStillAllowed, isWait, type Wait } from '../calls/slot.js';
import { ItemTransaction } from '../item-transaction.js';
import { laneOf } from '../lanes.js';
import { type Checked, type Member, memberOf, namesOf } from './member.js';

/** What any item is checked for before a call. Gives nothing where it has been given another step. */
export type Check = (txn: ItemTransaction) => Promise<Checked | Wait | undefined>;

/** A request stops growing here. A target that takes less answers 413, and the call is split. */
const MOST_CHARS = 4 * 1024 * 1024;

/** The items that go in one item's call. They are locked in its transaction, and none is ever waited for. */
export class Company {
  members: Member[];
  private readonly opened: { txn: ItemTransaction; asFound: Item }[] = [];

  constructor(
    private readonly leader: Member,
    private readonly check: Check,
  ) {
    this.members = [leader];
  }

  /** Takes from the line as many of the leader's cohort as fit. */
  async fill(): Promise<void> {
    const { txn, target, cohort, entry } = this.leader;
    const names = new Set(namesOf(this.leader));
    let chars = entry.length;
    for (const id of await lockCohort(txn.db, laneOf(txn.deps.config, txn.item), cohort, target.batch.size - 1)) {
      const other = await this.open(id);
      const member = other && (await this.admit(other));
      // It joined under another config, and has to join again.
      if (member && member.cohort !== cohort) other?.setHold(undefined);
      if (member?.cohort !== cohort || namesOf(member).some((name) => names.has(name))) continue;
      chars += member.entry.length;
      if (chars > MOST_CHARS) return;
      for (const name of namesOf(member)) names.add(name);
      this.members.push(member);
    }
  }

  /** Brings back the very items of a doubtful call, in their order. `later` where one of them is still busy. */
  async reunite(ids: string[]): Promise<'whole' | 'later' | 'never'> {
    const { txn, cohort, address } = this.leader;
    if (ids.length > 1 && (await lockOrFindBusy(txn.db, ids)).length > 0) return 'later';
    const all: ItemTransaction[] = [];
    for (const id of ids) {
      const each = id === txn.item.id ? txn : await this.open(id);
      if (!each) return 'never';
      all.push(each);
    }
    if (all.some(({ progress }) => !['deliver', 'analyse', 'refresh'].includes(progress.next.kind))) return 'never';
    if (all.some(({ progress }) => progress.intent || progress.next.kind !== 'deliver')) return 'later';
    const members: Member[] = [];
    for (const each of all) {
      const member = each === txn ? this.leader : await this.admit(each);
      if (member?.cohort !== cohort || member.address !== address) return 'never';
      members.push(member);
    }
    this.members = members;
    return 'whole';
  }

  /**
   * Saves the others. One that is now in a call is woken at its deadline, in case this worker dies. One that a check has
   * changed is woken now, and its own workflow takes it from there.
   */
  async save(): Promise<void> {
    for (const { txn, asFound } of this.opened) {
      if (txn.item === asFound) continue;
      txn.setHold(undefined);
      await txn.save();
      await setWake(txn.db, txn.item.id, txn.item.turn, txn.progress.intent?.deadline ?? txn.now);
    }
  }

  private async open(id: string): Promise<ItemTransaction | undefined> {
    const { deps, db } = this.leader.txn;
    const item = await findItem(db, id).catch((error: Error) => {
      // A damaged item is left to its own workflow. Postgres's errors have a code, and end the transaction.
      if ('code' in error) throw error;
    });
    if (!item || item.startedGeneration < item.generation) return undefined;
    const txn = new ItemTransaction(deps, db, item);
    this.opened.push({ txn, asFound: item });
    return txn;
  }

  private async admit(txn: ItemTransaction): Promise<Member | undefined> {
    const checked = await ifStillAllowed(txn, () => this.check(txn));
    if (!checked || isWait(checked) || !checked.target.batch) return undefined;
    try {
      return memberOf(txn, checked);
    } catch (error) {
      if (!(error instanceof TemplateError)) throw error;
      return void txn.setHold(undefined);
    }
  }
}
