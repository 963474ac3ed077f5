import type { Config } from '../config/schema.js';
import { countBacklogs } from '../store/intake.js';
import { type Deps, Refusal } from './deps.js';

const RECOUNT_AFTER_MS = 1000;
/** Senders can make up names, so the sources that the config does not name share this many times `maxBacklog`. */
const UNLISTED_SHARES = 10;

/** The items that each source has waiting for a call: as last counted, plus those taken in since. */
class Backlog {
  /** Set once an item has been added. Others may have left meanwhile. */
  isEstimate = false;
  private readonly bySource = new Map<string, number>();
  private readonly scoped: Set<string>;
  private unlisted = 0;

  constructor(
    private readonly config: Config,
    counts: { source: string; items: number }[],
  ) {
    const names = [...config.tokens.values()].flatMap(({ sources }) => sources ?? []);
    this.scoped = new Set(names.map((name) => config.sources.identity(name)));
    for (const { source, items } of counts) this.count(source, items);
  }

  add(source: string): void {
    this.count(source, 1);
    this.isEstimate = true;
  }

  refusalFor(source: string): Refusal | undefined {
    const { maxBacklog, sources } = this.config;
    const full = (why: string): Refusal => new Refusal(503, `The backlog is full: ${why}. Send this again later.`);
    if ((this.bySource.get(sources.identity(source)) ?? 0) >= maxBacklog)
      return full(`${maxBacklog} items of this source are waiting (maxBacklog)`);
    const shared = UNLISTED_SHARES * maxBacklog;
    if (this.isListed(source) || this.unlisted < shared) return undefined;
    return full(`${shared} items are waiting from sources that the config does not list, as it does not list this one`);
  }

  private count(source: string, items: number): void {
    const identity = this.config.sources.identity(source);
    this.bySource.set(identity, (this.bySource.get(identity) ?? 0) + items);
    if (!this.isListed(source)) this.unlisted += items;
  }

  private isListed(source: string): boolean {
    return this.config.sources.has(source) || this.scoped.has(this.config.sources.identity(source));
  }
}

const latest = new WeakMap<Config, { at: number; backlog: Promise<Backlog> }>();

/** Counted once a second, and again before an estimate would refuse one of `sources`. */
export async function readBacklog({ db, config }: Deps, sources: readonly string[]): Promise<Backlog> {
  const recount = (): Promise<Backlog> => {
    const backlog = countBacklogs(db).then((counts) => new Backlog(config, counts));
    latest.set(config, { at: performance.now(), backlog });
    return backlog;
  };
  const last = latest.get(config);
  if (!last || performance.now() - last.at > RECOUNT_AFTER_MS) return recount();
  const backlog = await last.backlog;
  return backlog.isEstimate && sources.some((source) => backlog.refusalFor(source)) ? recount() : backlog;
}
