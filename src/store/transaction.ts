import type pg from 'pg';
import type { Sql } from 'sql-template-tag';
import { isDirect, statementOf } from './prepared.js';

/**
 * Postgres ends a transaction whose process has been silent for 5 s. Those that the same process had in line for a lock
 * give up sooner, so they cannot each take it in turn. They are set here because a pooler drops start-up parameters.
 */
const BEGIN = "begin; set local idle_in_transaction_session_timeout = '5s'; set local lock_timeout = '2s'";
const PING_MS = 1000;
/** Work that hangs in a live process loses its locks too. */
const LONGEST_IDLE_MS = 60_000;

/**
 * One transaction, in few round trips: `begin` travels with the first read, and a write whose result nobody needs with
 * whatever follows it. So a target's row is locked for one trip, not for one a statement.
 */
export class Transaction {
  private readonly begun: Promise<void>;
  private last: Promise<void> = Promise.resolve();
  private failure: Error | undefined;
  private unanswered = 0;
  private usedAt = performance.now();

  constructor(private readonly client: pg.PoolClient) {
    this.begun = this.post({ text: BEGIN });
  }

  /** Shows Postgres that this process lives while `work` waits for something else, such as a token endpoint. */
  async keptAlive<T>(work: () => Promise<T>): Promise<T> {
    const pings = setInterval(() => {
      if (this.unanswered === 0 && performance.now() - this.usedAt < LONGEST_IDLE_MS) this.post({ text: 'select' });
    }, PING_MS);
    try {
      return await work();
    } finally {
      clearInterval(pings);
    }
  }

  async ask(query: Sql): Promise<pg.QueryArrayResult> {
    const statement = statementOf(this.client, query);
    // Should `begin` fail, anything but a read would be committed by itself.
    await this.ready(/^\s*select\b/.test(statement.text) ? undefined : this.begun);
    this.unanswered++;
    try {
      return await this.client.query(statement);
    } finally {
      this.unanswered--;
      this.usedAt = performance.now();
      this.check();
    }
  }

  async write(query: Sql): Promise<void> {
    await this.ready(this.begun);
    this.usedAt = performance.now();
    this.post(statementOf(this.client, query));
  }

  /** After a write that Postgres has refused, it takes `commit` for `rollback`. */
  async commit(): Promise<void> {
    await this.ready();
    await this.post({ text: 'commit' });
    this.check();
  }

  /** A pooler is sent one statement at a time. */
  private async ready(needed?: Promise<void>): Promise<void> {
    await (isDirect(this.client) ? needed : this.last);
    this.check();
  }

  /** The first failure is the cause. Those after it only say that the transaction is aborted. */
  private check(): void {
    if (this.failure) throw this.failure;
  }

  private post(statement: pg.QueryConfig): Promise<void> {
    // Statements that are posted in one tick leave in one TCP write. docs/capacity.md has what that gains.
    const { stream } = this.client.connection;
    stream.cork();
    process.nextTick(() => stream.uncork());
    this.unanswered++;
    this.last = new Promise((resolve) => {
      this.client.query(statement, (error) => {
        this.unanswered--;
        this.failure ??= error ?? undefined;
        resolve();
      });
    });
    return this.last;
  }
}
