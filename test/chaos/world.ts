import { EventEmitter, once } from 'node:events';
import type { Call, Endpoint } from '../support/effects-api.js';
import { DECLINED, HUNG_UP, invalid, UNAVAILABLE } from '../support/errors.js';
import { seeded } from './random.js';
import { FAULTS, GARBLED, LIES, type Reply, startOrigin } from './targets.js';

export interface ChaosItem {
  ref: string;
  kind: string;
  /** Where a plain item goes, by the name that the target has at first. */
  target?: string;
  failure: object;
  /** How many times it is posted at once. */
  copies: number;
  /** The operator never decides on it. */
  isIgnored: boolean;
  ids: string[];
}

type Settings = Record<string, unknown>;

const BATCH = { size: 4, items: 'records', results: 'results', wait: '3s' };

/** Each target's settings in the first config. */
const TARGETS: Record<string, Settings> = {
  keyed: { idempotency: 'key' },
  plain: {},
  verified: { verify: {} },
  confirmed: { verify: { confirm: true } },
  echoing: {},
  reserve: { idempotency: 'key' },
  release: { handler: true, idempotency: 'key' },
  charge: {},
  refund: { verify: {} },
  ship: { verify: {} },
  bulk: { batch: BATCH, verify: {} },
  keyedBulk: { batch: BATCH, idempotency: 'key' },
  handled: { handler: true },
  keyedHandled: { handler: true, idempotency: 'key' },
  // It does its work and never answers. Listeners are killed as they call it.
  orphan: { handler: true, verify: {} },
  // These two never misbehave. Workers are frozen as they call them.
  payout: { verify: {} },
  invoice: {},
  // The second config changes these.
  moved: { idempotency: 'key' },
  rekeyed: { idempotency: 'key' },
  renamed: {},
  upgraded: {},
  added: {},
};
export const HANDLERS = Object.keys(TARGETS).filter((name) => TARGETS[name].handler);
const CHANGES: Record<string, Settings> = {
  rekeyed: { idempotencyHeader: 'X-Request-Key' },
  upgraded: { idempotency: 'key' },
};
export const NEW_NAME = 'successor';
/** They are paused until every process has the second config, so that it meets their items still open. */
export const PAUSED = ['moved', 'rekeyed', 'renamed'];

const KINDS = [
  ...['keyed', 'keyed', 'plain', 'plain', 'verified', 'confirmed', 'echoing', 'repair', 'doubtful'],
  ...['saga', 'doomed saga', 'upgraded', 'added', ...PAUSED],
  ...['handled', 'handled', 'keyedHandled'],
  ...['bulk', 'bulk', 'keyedBulk', 'keyedBulk', 'bulk repair'],
];

export const SAGA = [
  { name: 'reserve', target: 'reserve', undo: 'release' },
  { name: 'charge', target: 'charge', undo: 'refund' },
  { name: 'ship', target: 'ship' },
];

const FAULT_RATE = 0.2;
const LIE_RATE = 0.12;
/** Only a target with `confirm` can be caught in this lie. */
const EMPTY_PROMISE: Reply = { status: 200, performs: false };
const NOT_AN_INTEGER = invalid('seats', 'must be an integer');

/** The items, and the misbehaving targets that count their own effects. */
export class World {
  /** A target that moves has two. */
  readonly endpoints = new Map<string, Endpoint[]>();
  readonly items: ChaosItem[] = [];
  /** Set as the first process is given the second config. Senders use the new names from then on. */
  isChanged = false;
  resumedAt = Infinity;
  lies = 0;
  private readonly origins: Awaited<ReturnType<typeof startOrigin>>[] = [];
  private readonly arrivals = new EventEmitter();
  private readonly dice = new Map<string, () => number>();

  private constructor(private readonly seed: string) {}

  static async start(seed: string) {
    const world = new World(seed);
    const keepsKeys = (name: string) => TARGETS[name].idempotency === 'key' || (name === 'upgraded' && world.isChanged);
    world.origins.push(await startOrigin(keepsKeys), await startOrigin(keepsKeys));
    for (const name of Object.keys(TARGETS)) {
      const origins = world.origins.slice(0, name === 'moved' ? 2 : 1);
      world.endpoints.set(
        name,
        origins.map((origin) => origin.endpoint(name).always((call) => world.misbehave(name, call))),
      );
    }
    return world;
  }

  async close() {
    await Promise.all(this.origins.map((origin) => origin.close()));
  }

  config(which: 'first' | 'second') {
    const isSecond = which === 'second';
    const targets = [...this.endpoints].flatMap(([name, endpoints]) => {
      if (name === 'added' && !isSecond) return [];
      const { url } = endpoints.at(isSecond ? -1 : 0) as Endpoint;
      const { verify, ...settings } = { ...TARGETS[name], ...(isSecond && CHANGES[name]) };
      const check = verify && { url: `${url}/verify/{{payload.ref}}`, delay: '500ms', ...verify };
      const target = {
        url: settings.handler ? undefined : url,
        timeout: '3s',
        breaker: { cooldown: '1s' },
        ...settings,
        verify: check,
      };
      return [[name === 'renamed' && isSecond ? NEW_NAME : name, target]];
    });
    const retry = { baseDelay: '200ms', maxDelay: '3s' };
    return { retry, targets: Object.fromEntries(targets), sagas: { order: { compensate: 'auto', steps: SAGA } } };
  }

  /** Resolves while a call is waiting for its answer, or after a few seconds with none. */
  async nextCall() {
    await once(this.arrivals, 'call', { signal: AbortSignal.timeout(3000) }).catch(() => {});
  }

  callsTo(target: string) {
    return this.endpoints.get(target)?.flatMap(({ calls }) => calls) ?? [];
  }

  effectsOf(target: string, ref: string) {
    const endpoints = this.endpoints.get(target === NEW_NAME ? 'renamed' : target) ?? [];
    return endpoints.flatMap(({ effects }) => effects.filter(({ body }) => body.ref === ref));
  }

  itemWithId(id: string) {
    return this.items.find(({ ids }) => ids[0] === id);
  }

  /** Its kind is drawn by the seed, unless it is given. */
  addItem(ref: string, given?: string): ChaosItem {
    const roll = seeded(this.seed, ref);
    const drawn = KINDS[Math.floor(roll() * KINDS.length)];
    const kind = given ?? (drawn === 'added' && !this.isChanged ? 'plain' : drawn);
    const item = { ref, kind, copies: roll() < 0.1 ? 3 : 1, isIgnored: roll() < 0.1 && !given, ids: [] };
    const { target, ...report } = this.reportOf(ref, kind, roll() < 0.5);
    const source = PAUSED.includes(kind) ? 'paused' : 'chaos';
    const named = target === 'renamed' && this.isChanged ? NEW_NAME : target;
    const failure = { source, idempotencyKey: ref, error: UNAVAILABLE, payload: { ref }, target: named, ...report };
    this.items.push({ ...item, target, failure });
    return this.items.at(-1) as ChaosItem;
  }

  private reportOf(ref: string, kind: string, tookEffect: boolean): { target?: string } & Settings {
    if (kind.endsWith('saga')) {
      const saga = { name: 'order', failedStep: 'reserve', completed: [] };
      return { payload: { ref, isDoomed: kind === 'doomed saga' }, saga };
    }
    if (kind === 'repair') return { target: 'keyed', error: NOT_AN_INTEGER, payload: { ref, seats: '3' } };
    if (kind === 'bulk repair') return { target: 'bulk', payload: { ref, seats: '3' } };
    if (kind === 'echoing') return { target: kind, payload: { ref, success: false, message: 'Too many requests' } };
    const target = kind === 'doubtful' ? 'plain' : kind;
    const isKeyed = (kind === 'moved' || kind === 'rekeyed') && !this.isChanged;
    if (kind !== 'doubtful' && !isKeyed) return { target };
    // The sender's own call broke off, and may have taken effect.
    const sent = { id: `sent-${ref}`, key: `idempotency-key ${ref}`, body: { ref }, text: JSON.stringify({ ref }) };
    if (tookEffect || isKeyed) this.endpoints.get(target)?.[0].effects.push(sent as never);
    return { target, error: HUNG_UP };
  }

  private misbehave(target: string, { body }: Call): Reply | undefined {
    this.arrivals.emit('call');
    if (target === 'orphan') return { connection: 'hang', performs: true };
    if (target === 'payout' || target === 'invoice') return undefined;
    const records: { ref: string; seats?: unknown }[] = body.records ?? [body];
    if (records.some(({ seats }) => typeof seats === 'string')) return NOT_AN_INTEGER;
    if (target === 'ship' && body.isDoomed) return DECLINED;
    const name = `${target} ${records[0].ref}`;
    const roll = this.dice.get(name) ?? seeded(this.seed, name);
    this.dice.set(name, roll);
    const pick = (replies: Reply[]) => replies[Math.floor(roll() * replies.length)];
    const luck = roll();
    if (body.records && luck > 1 - LIE_RATE) return pick(GARBLED);
    if (luck < FAULT_RATE) return pick(target === 'confirmed' ? [...FAULTS, EMPTY_PROMISE, EMPTY_PROMISE] : FAULTS);
    if (luck >= FAULT_RATE + LIE_RATE) return target === 'echoing' ? { body } : undefined;
    this.lies++;
    return pick(LIES);
  }
}
