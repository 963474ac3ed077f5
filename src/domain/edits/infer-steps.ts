import { isObject, type Json, type Path, textOf, valueAt } from '../json/value.js';
import { diffPayloads, sameJson } from '../repair/diff.js';
import { Draft } from '../repair/draft.js';
import { isRelatedName } from '../repair/names.js';
import { fieldName, type Place, placesIn, toPattern, toPointer } from '../repair/pointer.js';
import { settingAt } from '../repair/siblings.js';
import { enumMatcher } from '../repair/steps/text.js';
import {
  applyStep,
  MAX_STEPS,
  type RepairStep,
  repairStepSchema,
  reshaperFor,
  type ValueStep,
} from '../repair/steps.js';

/** Works out from a person's edit of one payload the steps that do the like to others, each with its own values. */

type Reshaping = ValueStep extends infer Step ? (Step extends ValueStep ? Omit<Step, 'path'> : never) : never;

/** A step with its places, which are written as pointers once it is known whether they stand for whole lists. */
type Placed = { path: Path; to?: Path; step: { op: RepairStep['op'] } & Record<string, unknown> };

const DATES = ['date', 'iso', 'datetime', 'utc', 'sql', 'unix', 'unix_ms'];
const DAYS = ['DD/MM/YYYY', 'MM/DD/YYYY', 'DD.MM.YYYY', 'DD-MM-YYYY', 'YYYY/MM/DD', 'YYYYMMDD'];
const FACTORS = [100, 1000, 0.01, 0.001];
const LONGEST_CHAIN = 3;
const MOST_PLACES = 2000;
const MOST_CHANGES = 200;
/** In all, so that a large edit cannot hold the thread. What is left unexplained then becomes a literal. */
const MOST_TRIES = 50_000;

/** Those that lose the least come first. */
function reshapings(goal: Json): Reshaping[] {
  const text = typeof goal === 'string' ? goal : '';
  const orders = /\d{4}/.test(textOf(goal)) ? ([{}, { order: 'dmy' }, { order: 'mdy' }] as const) : [];
  return [
    ...(['trim', 'normalize', 'wrap', 'unwrap'] as const).map((op) => ({ op })),
    ...(['lower', 'upper'] as const).map((to) => ({ op: 'change_case' as const, to })),
    ...(['number', 'string', 'boolean'] as const).map((to) => ({ op: 'convert' as const, to })),
    ...(text.startsWith('+') ? [{ op: 'phone' as const }] : []),
    ...orders.flatMap((order) => [...DATES, ...DAYS].map((to) => ({ op: 'format_date' as const, to, ...order }))),
  ];
}

/** These fit many pairs of values by chance, so they are tried only on a field that stays or is renamed. */
function lossyReshapings(goal: Json): Reshaping[] {
  return [
    ...FACTORS.map((factor) => ({ op: 'scale' as const, factor })),
    { op: 'round', places: isObject(goal) ? 0 : (/\.(\d{1,20})$/.exec(String(goal))?.[1]?.length ?? 0) },
    ...(typeof goal === 'string' && goal ? [{ op: 'truncate' as const, length: [...goal].length }] : []),
  ];
}

class Inference {
  private tries = 0;
  private removed: Place[] = [];

  constructor(
    private readonly before: Json,
    private readonly after: Json,
    private readonly region: string | undefined,
  ) {}

  /** Copies come first, as they read the payload as it was. */
  run(): Placed[] {
    const steps: Placed[] = [];
    const changes = changedPlaces(this.before, this.after, []);
    const gone = changes.filter((path) => valueAt(this.after, path) === undefined);
    for (const path of gone) this.removed.push(...placesIn(valueAt(this.before, path) ?? null, path, MOST_PLACES));
    for (const path of changes) if (!gone.includes(path)) steps.push(...this.explain(path));
    const moved = steps.filter(({ step }) => step.op === 'rename').map(({ path }) => path);
    for (const path of gone)
      if (!moved.some((from) => startsWith(path, from))) steps.push({ path, step: { op: 'drop' } });
    const isCopy = ({ step }: Placed): number => Number(step.op === 'copy');
    return steps.toSorted((a, b) => isCopy(b) - isCopy(a));
  }

  private explain(path: Path): Placed[] {
    const [was, goal = null] = [valueAt(this.before, path), valueAt(this.after, path)];
    const isBlank = (was ?? '') === '';
    const own = was === undefined || isBlank ? undefined : this.chain({ path, value: was }, goal, true);
    const here = (chain: Reshaping[]): Placed[] => chain.map((step) => ({ path, step }));
    if (own) return here(own);
    const moved = (was ?? null) === null ? this.sourceOf(path, goal, this.removed, true) : undefined;
    if (moved) {
      const isUsed = ({ path: each }: Place): boolean => startsWith(each, moved.path) || startsWith(moved.path, each);
      this.removed = this.removed.filter((place) => !isUsed(place));
      return [{ path: moved.path, to: path, step: { op: 'rename' } }, ...here(moved.chain)];
    }
    const others = placesIn(this.before, [], MOST_PLACES).filter((place) => !startsWith(path, place.path));
    const copied = isTelling(goal) && this.sourceOf(path, goal, others, false);
    if (copied) {
      const step = { op: 'copy' as const, ...(!isBlank && { overwrite: true }) };
      return [{ path: copied.path, to: path, step }, ...here(copied.chain)];
    }
    const members = was === undefined && isObject(goal) ? Object.keys(goal) : [];
    if (members.length > 0) return members.flatMap((key) => this.explain([...path, key]));
    return [{ path, step: { op: (was ?? null) === null ? 'default' : 'set', value: goal } }];
  }

  /** The field that gives this value in the fewest steps, and of those the one whose name is the likest. */
  private sourceOf(
    to: Path,
    goal: Json,
    places: Place[],
    mayLose: boolean,
  ): (Place & { chain: Reshaping[] }) | undefined {
    const likeness = ({ path }: Place): number =>
      2 * Number(isRelatedName(fieldName(path), fieldName(to))) + Number(startsWith(path, to.slice(0, -1)));
    const likest = places.toSorted((a, b) => likeness(b) - likeness(a));
    const same = likest.find(({ value }) => sameJson(value, goal));
    if (same) return { ...same, chain: [] };
    for (const place of likest.filter(({ value }) => !isObject(value)).slice(0, 40)) {
      const chain = this.chain(place, goal, mayLose);
      if (chain) return { ...place, chain };
    }
    return undefined;
  }

  /** The shortest run of steps that makes `goal` of a value. */
  private chain({ path, value }: Place, goal: Json, mayLose: boolean): Reshaping[] | undefined {
    if (this.tries > MOST_TRIES) return undefined;
    const setting = settingAt(this.before, path);
    const candidates = [...reshapings(goal), ...(mayLose ? lossyReshapings(goal) : [])];
    const reshapers = candidates.map((step) => ({ step, reshape: reshaperFor({ ...step, path: '' }, this.region) }));
    const reached = [{ value, chain: [] as Reshaping[] }];
    for (const from of reached) {
      if (from.chain.length === LONGEST_CHAIN || from.value === null) continue;
      this.tries += reshapers.length;
      for (const { step, reshape } of reshapers) {
        const result = from.chain.some(({ op }) => op === step.op) ? undefined : reshape(from.value, setting);
        if (!result || 'obstacle' in result) continue;
        if (sameJson(result.value, goal)) return [...from.chain, step];
        const isNew = reached.length < 60 && !reached.some((each) => sameJson(each.value, result.value));
        if (isNew) reached.push({ value: result.value, chain: [...from.chain, step] });
      }
    }
    // This one holds the item's own value, so it suits the fewest others.
    const isSpelling = typeof value === 'string' && typeof goal === 'string' && 'value' in enumMatcher([goal])(value);
    return isSpelling ? [{ op: 'match_enum', values: [goal] }] : undefined;
  }
}

/** A truth value or a small number is found in some other field by chance. */
function isTelling(value: Json): boolean {
  if (typeof value === 'string') return value.length > 1;
  return value !== null && typeof value !== 'boolean' && (typeof value !== 'number' || String(value).length > 2);
}

function startsWith(path: Path, start: Path): boolean {
  return start.every((part, depth) => part === path[depth]);
}

/** A list that changes its length is one change, since no step adds or removes an element. */
function changedPlaces(before: Json | undefined, after: Json | undefined, path: Path): Path[] {
  if (sameJson(before, after)) return [];
  const inside = (keys: Path): Path[] =>
    keys.flatMap((key) => changedPlaces(valueAt(before, [key]), valueAt(after, [key]), [...path, key]));
  if (isObject(before) && isObject(after)) return inside([...new Set([...Object.keys(before), ...Object.keys(after)])]);
  const areAlike = Array.isArray(before) && Array.isArray(after) && before.length === after.length;
  return areAlike ? inside([...before.keys()]) : [path];
}

function written(placed: Placed[], spell: (path: Path) => string): RepairStep[] {
  const steps = placed.map(({ path, to, step }) => ({ ...step, path: spell(path), ...(to && { to: spell(to) }) }));
  const isFirst = (step: object, index: number): boolean =>
    steps.findIndex((other) => sameJson(other as Json, step as Json)) === index;
  return steps.filter(isFirst) as RepairStep[];
}

/** Nothing where no list of steps makes exactly this edit. Steps reach every element of a list if the edit does. */
export function inferSteps(before: Json, after: Json, region?: string): RepairStep[] | undefined {
  if (diffPayloads(before, after).length > MOST_CHANGES) return undefined;
  const placed = new Inference(before, after, region).run();
  const makesEdit = (steps: RepairStep[]): boolean => {
    const draft = new Draft(before);
    const isSound = (step: RepairStep): boolean => applyStep(step, draft, region).every(({ obstacle }) => !obstacle);
    const areValid = steps.length <= MAX_STEPS && steps.every((step) => repairStepSchema.safeParse(step).success);
    return areValid && steps.every(isSound) && sameJson(draft.payload, after);
  };
  return [written(placed, toPattern), written(placed, toPointer)].find(makesEdit);
}
