import { isObject, type Json, valueAt } from '../../../domain/json/value.js';
import { type Execution, runsOf } from './execution.js';
import type { Scene } from './reads.js';

/** A paired item leads back one node, so a longer walk is going round in a circle. */
const LONGEST_WALK = 1000;

/** What the node saw of each of its input rows in one of its runs, as n8n has stored the execution. */
export function scenesOf(execution: Execution, node: string, run: number): Scene[] {
  return scenesFrom(execution, valueAt(runsOf(execution, node)[run], ['source', 0]));
}

/** The same for the rows that one output of one run has passed on. */
export function scenesFrom(execution: Execution, source: Json | undefined): Scene[] {
  return itemsFrom(execution, source).map((row, index) => ({
    row,
    get earlier(): Scene['earlier'] {
      return traceBack(execution, source, index);
    },
  }));
}

/** The items that a run of the node put out. */
export function outputOf(execution: Execution, node: string, run = 0, output = 0): Json[] {
  const items = valueAt(runsOf(execution, node)[run], ['data', 'main', output]);
  return Array.isArray(items) ? items : [];
}

/** The index of the input that an item came of. */
export function pairedIndex(item: Json | undefined): number | undefined {
  const index = valueAt(pairOf(item), ['item']) ?? pairOf(item);
  return typeof index === 'number' ? index : undefined;
}

function pairOf(item: Json | undefined): Json | undefined {
  const paired = valueAt(item, ['pairedItem']);
  return Array.isArray(paired) ? paired[0] : paired;
}

function itemsFrom(execution: Execution, source: Json | undefined): Json[] {
  if (!isObject(source)) return [];
  const { previousNode, previousNodeRun, previousNodeOutput } = source;
  return outputOf(execution, String(previousNode), Number(previousNodeRun ?? 0), Number(previousNodeOutput ?? 0));
}

function traceBack(execution: Execution, start: Json | undefined, startIndex: number): Scene['earlier'] {
  const earlier = new Map<string, Scene['earlier'][string]>();
  let [source, index]: [Json | undefined, number | undefined] = [start, startIndex];
  for (let steps = 0; isObject(source) && steps < LONGEST_WALK; steps++) {
    const name = String(source.previousNode);
    const all = itemsFrom(execution, source);
    const item: Json | undefined = index === undefined ? undefined : all[index];
    if (!earlier.has(name)) earlier.set(name, { item, all, first: all[0], last: all.at(-1) });
    const input = Number(valueAt(pairOf(item), ['input']) ?? 0);
    const run = runsOf(execution, name)[Number(source.previousNodeRun ?? 0)];
    source = valueAt(pairOf(item), ['sourceOverwrite']) ?? valueAt(run, ['source', input]);
    index = pairedIndex(item);
  }
  // A node on another branch has no paired item, but can be read as a list.
  for (const { name } of execution.workflowData?.nodes ?? []) {
    const all = earlier.has(name) ? [] : outputOf(execution, name, runsOf(execution, name).length - 1);
    if (all.length > 0) earlier.set(name, { all, first: all[0], last: all.at(-1) });
  }
  return Object.fromEntries(earlier);
}
