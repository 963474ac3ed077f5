import { isObject, type Json, valueAt } from '../../../../domain/json/value.js';
import { diffPayloads, sameJson } from '../../../../domain/repair/diff.js';
import { parsePointer, placesIn } from '../../../../domain/repair/pointer.js';
import { withValue } from '../map-repair.js';
import { scriptsOf } from '../parameters.js';
import { covers, type Read, readsOf, type Scene, valueIn } from '../reads.js';
import { kindOf, type Node } from '../workflow.js';
import type { Order } from './companion.js';
import type { Row } from './report.js';
import type { Site } from './site.js';

/** What the node and the later ones are to see of a row when it is run again. */

export function reportedScene({ item, reads, values = [] }: Row): Scene {
  const found = reads.map((read, at) => ({ read, value: values[at]?.value }));
  return { row: item ?? null, earlier: earlierFrom(found) };
}

/** As much of a scene as these reads take. */
export function narrowed(scene: Scene, reads: Read[]): Scene {
  return { row: scene.row, earlier: earlierFrom(reads.map((read) => ({ read, value: valueIn(scene, read) }))) };
}

/** A shorter path holds all that a longer one does, so it is set last. */
function earlierFrom(found: { read: Read; value?: Json }[]): Scene['earlier'] {
  return found
    .toSorted((a, b) => b.read.path.length - a.read.path.length)
    .reduce<Json>(
      (earlier, { read: { node = '', how, path }, value }) =>
        value === undefined ? earlier : withValue(earlier, [node, how === 'position' ? 'first' : how, ...path], value),
      {},
    ) as Scene['earlier'];
}

/** False where the workflow has changed since it was protected, or needs a secret, so that the execution must be read. */
export function isComplete({ item, from, reads, values = [] }: Row, site: Site): boolean {
  const { graph, node } = site;
  const isRead = (wanted: Read): boolean => reads.some((read, at) => values[at] && covers(read, wanted));
  const readsHeaders = ({ path }: Read): boolean => path[1] === 'headers';
  return (
    item !== undefined &&
    graph.previous(node).some(({ name }) => name === from) &&
    site.reads.every(isRead) &&
    ![...site.reads, ...readsOf(node)].some(readsHeaders)
  );
}

/**
 * Carries a change of the payload to the row and to the earlier nodes' items, so that the node's other expressions and
 * the later nodes see it too. A value is followed by its name, or across a renaming where it can be told from all others.
 */
export function withChange(scene: Scene, { node }: Site, { isBody }: Row, before: Json, after: Json): Scene {
  const script = scriptsOf(node).join(' ');
  const changes = diffPayloads(before, after).filter(
    (change) => change.before !== undefined && change.after !== undefined,
  );
  const holding = (root: Json, value: Json | undefined) =>
    placesIn(root).filter((place) => sameJson(place.value, value));
  const carried = (item: Json | undefined): Json | undefined => {
    const json = valueAt(item, ['json']);
    if (json === undefined) return item;
    const changed = changes.reduce((result, { path, before: old, after: value }) => {
      const places = holding(json, old);
      const namesakes = places.filter((place) => String(place.path.at(-1)) === parsePointer(path).at(-1));
      const [place, other] = namesakes.length > 0 ? namesakes : places;
      if (!place || other) return result;
      const isTelling =
        (typeof old === 'string' && old.length > 3) || (isBody && script.includes(`.${place.path.at(-1)}`));
      const isSame = namesakes.length > 0 || (isTelling && holding(before, old).length === 1);
      return isSame ? withValue(result, place.path, value as Json) : result;
    }, json);
    return withValue(item, ['json'], changed);
  };
  const earlier = Object.entries(scene.earlier).map(([name, ways]) => [name, { ...ways, item: carried(ways.item) }]);
  const row = isBody ? (carried(scene.row) as Json) : withValue(scene.row, ['json'], after);
  return { row, earlier: Object.fromEntries(earlier) };
}

export function orderOf(
  { row, earlier }: Scene,
  { reads }: Site,
  { execution, node, run, index }: Row,
): Omit<Order, 'step'> {
  const listOf = (name: string): Order['earlier'][string] => {
    const { item, first, last, all } = (Object.hasOwn(earlier, name) && earlier[name]) || {};
    const items = Array.isArray(all) && all.length > 0 ? all : [first ?? item ?? {}, item ?? {}, last ?? item ?? {}];
    const holdsItem = (one: Json): boolean =>
      placesIn(item ?? {}).every(({ path, value }) => isObject(value) || sameJson(valueAt(one, path), value));
    return { items, at: items === all ? Math.max(0, items.findIndex(holdsItem)) : 1 };
  };
  const names = new Set(reads.map(({ node }) => node as string));
  return {
    since: execution.since,
    from: { executionId: execution.id, node: node.name },
    reads,
    place: [run, index],
    row,
    earlier: Object.fromEntries([...names].map((name) => [name, listOf(name)])),
  };
}

/** False only where the later nodes can be seen to take nothing from what the node puts out. */
export function needsOutput({ graph, node, later }: Site): boolean {
  const reads = (one: Node, name?: string): boolean => readsOf(one).some((read) => read.node === name);
  const isBlind = (one: Node): boolean => kindOf(one) === 'httpRequest' && !reads(one);
  return later.some((one) => reads(one, node.name)) || !graph.next(node).every(isBlind);
}
