import { stringifyJson } from '../../../domain/json/text.js';
import { canonical, isObject, type Json, valueAt } from '../../../domain/json/value.js';
import { namesRecord } from '../../../domain/recovery/record-url.js';
import { placesIn } from '../../../domain/repair/pointer.js';
import { effectOf, httpMethodOf, isTrigger } from './effects.js';
import { type Execution, runsOf } from './execution.js';
import type { Graph } from './graph.js';
import { outputOf, pairedIndex, scenesOf } from './lineage.js';
import { expressionsIn, textsOf } from './parameters.js';
import { distinct, type Read, readsIn, readsOf, type Scene, valueIn } from './reads.js';
import { kindOf, type Node, parameter, textParameter } from './workflow.js';

/**
 * How to tell that two runs of a node were about the same thing. `record`: it overwrites one, and the reads name it.
 * `row`: it adds something, for rows that a schedule may fetch again, and the reads are all that it takes of a row.
 */
export interface Identity {
  of: 'record' | 'row';
  reads: Read[];
}

/** What a retry is about to do at one node. */
export interface Write {
  node: string;
  identity: Identity;
  /** For each read, the values that it may have. Only the failed node's own are known for certain. */
  values: string[][];
}

const OVERWRITING_OPERATION = /^(?:update|upsert|appendOrUpdate|createOrUpdate|edit|set$|replace|delete|findOneAnd)/;
const OVERWRITING_SQL = /\bupdate\s+\S+\s+set\b|\bdo\s+update\b|\bduplicate\s+key\s+update\b|\bdelete\s+from\b/i;
/** The likeliest first. */
const ID_NAMES = [/^_?id$/i, /(?:[_ -]id|Id|ID)$/, /^(?:e-?mail|sku|ref|reference|key|uuid|slug|row_number)$/i];
const SCHEDULES = ['scheduleTrigger', 'cron', 'interval'];
const PASSING_KINDS = ['if', 'switch', 'filter', 'noOp', 'wait', 'splitInBatches'];
const WHOLE_ROW: Read = { how: 'item', path: ['json'] };

/** `entityKey` is the operator's word on which field of a row names its record. */
export function identityOf(node: Node, graph: Graph, entityKey?: string[]): Identity | undefined {
  if (entityKey) return { of: 'record', reads: [{ how: 'item', path: ['json', ...entityKey] }] };
  if (overwrites(node)) return { of: 'record', reads: recordReads(node) };
  const isScheduled = graph.before(node).some((earlier) => isTrigger(earlier) && SCHEDULES.includes(kindOf(earlier)));
  if (!isScheduled || !['once', 'unknown'].includes(effectOf(node))) return undefined;
  const reads = readsOf(node).filter(isOfRow);
  if (reads.length > 0) return { of: 'row', reads };
  // A request that takes nothing from its row is new work each time. An app node may take the row as it is.
  return kindOf(node) === 'httpRequest' ? undefined : { of: 'row', reads: [WHOLE_ROW] };
}

function overwrites(node: Node): boolean {
  if (effectOf(node) === 'local') return false;
  if (kindOf(node) === 'httpRequest') {
    const method = httpMethodOf(node);
    return method === 'POST' ? namesRecord(textParameter(node, 'url') ?? '') : /^(?:PUT|PATCH|DELETE)$/.test(method);
  }
  const operation = textParameter(node, 'operation') ?? '';
  return OVERWRITING_OPERATION.test(operation) || OVERWRITING_SQL.test(textParameter(node, 'query') ?? '');
}

function isOfRow({ how, path }: Read): boolean {
  return how === 'item' && path[0] !== 'binary';
}

/** With none, any two writes are taken to be to the same record. */
function recordReads(node: Node): Read[] {
  const under = (place: RegExp): Read[] =>
    textsOf(node)
      .filter(({ path }) => place.test(path.join('.')))
      .flatMap(expressionsIn)
      .flatMap(readsIn)
      .filter(({ how, path }) => how !== 'all' && how !== 'other' && path.length > 1);
  const inAddress = under(/^(?:url$|queryParameters)/);
  if (inAddress.length > 0) return distinct(inAddress);
  const columns = parameter(node, 'columns.matchingColumns');
  if (Array.isArray(columns) && columns.length > 0) {
    return columns.map(String).flatMap((column): Read[] => {
      const mapped = valueAt(node.parameters, ['columns', 'value', column]);
      if (parameter(node, 'columns.mappingMode') === 'autoMapInputData')
        return [{ how: 'item', path: ['json', column] }];
      return typeof mapped === 'string' ? readsIn(mapped) : [];
    });
  }
  if (namesRecord(textParameter(node, 'url') ?? '')) return [];
  const candidates = under(/^(?!header)/);
  return ID_NAMES.flatMap((name) => candidates.filter(({ path }) => name.test(path.at(-1) ?? ''))).slice(0, 1);
}

export function valuesIn(scene: Scene, { reads }: Identity): string[] {
  return reads.map((read) => comparable(valueIn(scene, read)));
}

function comparable(value: Json | undefined): string {
  const isNested = Array.isArray(value) || isObject(value);
  return isNested
    ? stringifyJson(canonical(value))
    : String(value ?? '')
        .trim()
        .toLowerCase();
}

/**
 * What these nodes would write for rows that enter at `entry`, or that leave it where it has run. Further on, a row may
 * have been reshaped, so a record is taken to be named by a field of the same name, or else by any value at hand.
 */
export function writesOf(graph: Graph, nodes: Node[], entry: Node, scenes: Scene[], own?: Identity): Write[] {
  const passes = (node: Node): boolean => PASSING_KINDS.includes(kindOf(node));
  const seeing = nodes.includes(entry) ? [entry] : graph.after(entry, (node) => !passes(node));
  return nodes.flatMap((node) => {
    const identity = (node === entry && own) || identityOf(node, graph);
    // The first node's own check speaks for a row that a schedule has fetched again.
    if (!identity || (identity.of === 'row' && node !== entry)) return [];
    return scenes.map((scene) => {
      const values = identity.reads.map((read) => {
        const value = read.node !== undefined || seeing.includes(node) ? valueIn(scene, read) : undefined;
        return value !== undefined || node === entry ? [comparable(value)] : guesses(scene, read);
      });
      return { node: node.name, identity, values };
    });
  });
}

function guesses({ row, earlier }: Scene, { path }: Read): string[] {
  const items = [row, ...Object.values(earlier).map(({ item }) => item ?? null)];
  const places = items.flatMap((item) => placesIn(valueAt(item, ['json']) ?? null));
  const namesakes = places.filter((place) => place.path.at(-1) === path.at(-1));
  return (namesakes.length > 0 ? namesakes : places).map(({ value }) => comparable(value));
}

/** One row that a node has sent, or may have sent, in an execution. */
export interface Written {
  run: number;
  index: number;
  values: string[];
}

/** Rows that left by the error output are not among them: where it is Reprise's, they are items, which keep order. */
export function writtenIn(execution: Execution, node: string, identity: Identity): Written[] {
  return runsOf(execution, node).flatMap((_, run) => {
    const failed = new Set(outputOf(execution, node, run, 1).map(pairedIndex));
    const isWholeFailed = failed.size === 1 && outputOf(execution, node, run).length === 0;
    return scenesOf(execution, node, run).flatMap((scene, index) =>
      isWholeFailed || failed.has(index) ? [] : { run, index, values: valuesIn(scene, identity) },
    );
  });
}

export function isSame({ values }: Write, written: Written): boolean {
  return values.every((candidates, at) => candidates.includes(written.values[at] as string));
}
