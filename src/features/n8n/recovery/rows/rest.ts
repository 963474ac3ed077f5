import type { Item } from '../../../../domain/recovery/item.js';
import type { ItemTransaction } from '../../../../recovery/item-transaction.js';
import { changeJob, jobOf } from '../job.js';

/** What is left of a row's work once its node's call has taken effect. */
export interface Rest {
  /** How that is known. */
  how: string;
  /** The execution that holds the node's output, or else JSON text that stands for that output. */
  ref?: string;
  output?: string;
  run?: Run;
  /** The items that the row has become at later nodes. */
  successors?: string[];
  /** There is nothing left to run. */
  isDone?: boolean;
}

/** The run of the later nodes, from when it is committed to. */
export interface Run {
  attemptId: string;
  workflowId: string;
  startedAt: number;
  /** Before this time it may yet reach n8n, so finding no trace of it proves nothing. */
  until: number;
  executionId?: string;
}

export function restOf(item: Item): Rest {
  return jobOf(item).rest as Rest;
}

export function changeRest(txn: ItemTransaction, change: Partial<Rest>): void {
  changeJob(txn, { rest: { ...restOf(txn.item), ...change } });
}

export function workOnRest(txn: ItemTransaction, notBefore = txn.now): void {
  txn.setNext({ kind: 'work', notBefore, label: 'run the later nodes for the row' });
}
