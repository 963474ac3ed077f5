import { entriesOf, isObject, type Json, valueAt } from '../json/value.js';

interface Leaf {
  /** The names of its member and of the member around that. */
  path: string;
  name: string;
  value: string;
}

/**
 * What one value in a result says of which entry the result is about. A `proof` can put results in order, a `sign` can
 * only contradict an order, and a `hint` may well be chance.
 */
interface Clue {
  weight: 'proof' | 'sign' | 'hint';
  path: string;
  places: ReadonlySet<number>;
}

type Senders = Record<keyof Leaf, Map<string, Set<number>>>;

/** A service has members of these names for its own purposes, and their values may happen to be an entry's. */
const OF_THE_SERVICE = /^(?:status(?:code)?|state|code|result|message|success|ok|error|type|object|version)$/;
const NUMBERING = /^(?:id|index|line|row|position)$/;

/**
 * The results in the order of the entries, as shown by the values that they repeat, at any depth and under any name.
 * Nothing where those show that the order is another, and not which.
 */
export function inEchoedOrder(entries: Json[], results: Json[]): Json[] | undefined {
  const clues = cluesIn(results, sendersOf(entries));
  if (valueAt(entries[0], ['index']) === undefined)
    for (const [at, place] of statedPlaces(results).entries())
      if (place !== undefined) clues[at]?.push({ weight: 'proof', path: 'index', places: new Set([place]) });
  const proven = wholeOrder(clues, ({ weight }) => weight === 'proof');
  const order = proven ?? results.map((_, at) => at);
  const isContradicted = order.some((place, at) =>
    clues[at]?.some(({ weight, places }) => weight !== 'hint' && !places.has(place)),
  );
  if (isContradicted || (!proven && hintsAtAnotherOrder(clues))) return undefined;
  return entries.map((_, place) => results[order.indexOf(place)] as Json);
}

/** Each result's place, where the chosen clues give every result one of its own. */
function wholeOrder(clues: Clue[][], isChosen: (clue: Clue) => boolean): number[] | undefined {
  const order: number[] = [];
  for (const ofResult of clues) {
    const chosen = ofResult.filter(isChosen);
    const [place, other] = [...(chosen[0]?.places ?? [])].filter((each) =>
      chosen.every(({ places }) => places.has(each)),
    );
    if (place === undefined || other !== undefined || order.includes(place)) return undefined;
    order.push(place);
  }
  return order;
}

function hintsAtAnotherOrder(clues: Clue[][]): boolean {
  const paths = new Set(clues[0]?.flatMap(({ weight, path }) => (weight === 'hint' ? path : [])));
  return [...paths].some((path) => wholeOrder(clues, (clue) => clue.path === path)?.some((place, at) => place !== at));
}

function sendersOf(entries: Json[]): Senders {
  const senders: Senders = { path: new Map(), name: new Map(), value: new Map() };
  for (const [place, entry] of entries.entries())
    for (const leaf of leavesOf(entry))
      for (const by of ['path', 'name', 'value'] as const) add(senders[by], keyOf(leaf, by), place);
  return senders;
}

function cluesIn(results: Json[], senders: Senders): Clue[][] {
  const leaves = results.map((result) => [...leavesOf(result)]);
  const values = new Map<string, Set<string>>();
  const holders = new Map<string, Set<number>>();
  for (const [at, ofResult] of leaves.entries())
    for (const { path, value } of ofResult) {
      add(values, path, value);
      add(holders, path, at);
    }
  // A value that the service gives to all, such as a default, is no echo of the few entries that had it too.
  const isDefault = ({ path }: Leaf, { places }: Clue): boolean =>
    values.get(path)?.size === 1 && (holders.get(path)?.size ?? 0) > places.size;
  return leaves.map((ofResult) =>
    ofResult.flatMap((leaf) =>
      cluesOf(leaf, senders).filter(
        (clue) =>
          clue.places.size < results.length && (senders.path.has(keyOf(leaf, 'path')) || !isDefault(leaf, clue)),
      ),
    ),
  );
}

function cluesOf(leaf: Leaf, senders: Senders): Clue[] {
  const { path, name, value } = leaf;
  const named = senders.path.get(keyOf(leaf, 'path')) ?? senders.name.get(keyOf(leaf, 'name'));
  // A service that numbers or counts things itself may come upon the request's numbers.
  const isCommon = (name === 'id' ? /^\d{1,6}$/ : /^(?:-?\d{1,3}|true|false)$/).test(value);
  if (named) return [{ weight: isCommon || OF_THE_SERVICE.test(name) ? 'sign' : 'proof', path, places: named }];
  const places = senders.value.get(value);
  if (places) {
    const isName = !isCommon && value.length > 2 && !OF_THE_SERVICE.test(name);
    if (isName || isCode(value)) return [{ weight: 'sign', path, places }];
    return NUMBERING.test(name) || /^(?:true|false)$/.test(value) ? [] : [{ weight: 'hint', path, places }];
  }
  return (value.match(/[\w@+-]+(?:\.[\w@+-]+)*/g) ?? []).filter(isCode).flatMap((word) => {
    const quoted = senders.value.get(word);
    return quoted ? { weight: 'sign', path, places: quoted } : [];
  });
}

/** An address or a reference, which a sentence does not hold by chance. */
function isCode(word: string): boolean {
  return word.length > 3 && /[a-z]/.test(word) && /[\d@]/.test(word);
}

function* leavesOf(value: Json, name = '', outer = ''): Generator<Leaf> {
  if (Array.isArray(value)) for (const element of value) yield* leavesOf(element, name, outer);
  else if (isObject(value))
    for (const [key, member] of entriesOf(value))
      yield* leavesOf(member, key.toLowerCase().replace(/[\s_-]/g, ''), name);
  else {
    const text = String(value ?? '').trim();
    if (text) yield { path: `${outer}.${name}`, name, value: text.toLowerCase() };
  }
}

function keyOf(leaf: Leaf, by: keyof Leaf): string {
  return by === 'value' ? leaf.value : `${leaf[by]} ${leaf.value}`;
}

function add<T>(sets: Map<string, Set<T>>, key: string, member: T): void {
  sets.set(key, (sets.get(key) ?? new Set<T>()).add(member));
}

/** The places that results give as their `index`, counted from 0 or from 1. */
function statedPlaces(results: Json[]): (number | undefined)[] {
  const stated = results
    .map((result) => valueAt(result, ['index']))
    .map((at) => (typeof at === 'number' ? at : undefined));
  const first =
    (!stated.includes(0) && stated.every((at, index) => (at ?? index + 1) === index + 1)) ||
    stated.includes(results.length)
      ? 1
      : 0;
  return stated.map((at) => (at === undefined || results[at - first] === undefined ? undefined : at - first));
}
