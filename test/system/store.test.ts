import { randomUUID } from 'node:crypto';
import sql from 'sql-template-tag';
import { describe, expect, test } from 'vitest';
import { arrivalOf } from '../../src/recovery/accept.js';
import { storeInGroups } from '../../src/store/arrival-groups.js';
import { isOutage } from '../../src/store/database.js';
import { storeArrivals } from '../../src/store/intake.js';
import { preparedSql } from '../../src/store/prepared.js';
import { latch } from '../support/effects-api.js';
import { useReprise } from '../support/reprise.js';

const reprise = useReprise({ workers: 0 });
const arrival = (idempotencyKey: string = randomUUID()) =>
  arrivalOf(reprise.deps, { source: 'shop', error: { message: 'down' }, idempotencyKey }, '', Date.now());
const store = async (one: ReturnType<typeof arrival>) =>
  (await storeInGroups(reprise.deps.db, [one], Date.now()))[0].id;

describe('items that arrive together', () => {
  test('share commits, and each gets its own answer', async () => {
    const arrivals = Array.from({ length: 50 }, () => arrival());
    const ids = await Promise.all(arrivals.map(store));
    expect(ids).toEqual(arrivals.map(({ item }) => item.id));
    const commits = await reprise.deps.db.run(sql`select distinct xmin::text from failures where id = any(${ids})`);
    expect(commits).toBe(3);
  });

  test('make one item where they share a key', async () => {
    const [, ...ids] = await Promise.all([arrival(), arrival('same'), arrival('same'), arrival('same')].map(store));
    expect(new Set(ids).size).toBe(1);
  });

  test('are not failed by one that Postgres refuses', async () => {
    const results = await Promise.allSettled(
      [arrival(), arrival(), { ...arrival(), lane: '\0' }, arrival()].map(store),
    );
    expect(results.map(({ status }) => status)).toEqual(['fulfilled', 'fulfilled', 'rejected', 'fulfilled']);
  });

  test('are not held up by one that waits for a lock', async () => {
    const [holder, other] = [arrival('locked'), arrival()];
    const { waiting } = await reprise.deps.db.transaction(async (db) => {
      await storeArrivals(db, [holder], Date.now());
      const waiting = store(arrival('locked'));
      expect(await store(other)).toBe(other.item.id);
      return { waiting };
    });
    expect(await waiting).toBe(holder.item.id);
  });
});

test('only a query that is marked as frequent stays prepared', async () => {
  const prepared = await reprise.deps.db.transaction(async (db) => {
    for (const number of [1, 2]) expect(await db.row(preparedSql`select ${number}::int as a`)).toEqual({ a: number });
    await db.row(sql`select ${1}::int as b`);
    return db.rows(sql`select statement from pg_prepared_statements where statement like 'select $1::int%'`);
  });
  expect(prepared).toEqual([{ statement: 'select $1::int as a' }]);
});

describe('a write that is not waited for', () => {
  const add = (name: unknown) => preparedSql`insert into gates values (${name}, '{}')`;
  const isThere = async (name: string) => (await reprise.deps.db.run(sql`select from gates where name = ${name}`)) > 0;
  const unsendable = {
    toPostgres() {
      throw new Error('cannot be sent');
    },
  };

  test('is seen by the next read, and committed', async () => {
    const seen = await reprise.deps.db.transaction(async (db) => {
      await db.write(add('kept'));
      return db.run(sql`select from gates where name = 'kept'`);
    });
    expect([seen, await isThere('kept')]).toEqual([1, true]);
  });

  test.each([
    ['Postgres refuses it', null, /not-null/],
    ['the driver cannot send it', unsendable, /cannot be sent/],
  ])('undoes the whole transaction where %s', async (_, bad, cause) => {
    for (const readsAfter of [false, true]) {
      const name = randomUUID();
      const failed = reprise.deps.db.transaction(async (db) => {
        await db.write(add(name));
        await db.write(add(bad));
        if (readsAfter) await db.row(preparedSql`select 'after a failure'`);
      });
      await expect(failed).rejects.toThrow(cause);
      expect(await isThere(name)).toBe(false);
    }
    // The same connection, on which this statement was refused before it could be prepared.
    expect(await reprise.deps.db.run(preparedSql`select 'after a failure'`)).toBe(1);
  });

  test('is reported as an outage where the connection ends under it', async () => {
    const failed = reprise.deps.db.transaction(async (db) => {
      await db.write(add('lost'));
      await db.write(sql`select pg_terminate_backend(pg_backend_pid())`);
    });
    await expect(failed).rejects.toSatisfy(isOutage);
    expect(await isThere('lost')).toBe(false);
  });

  test('is made again after a deadlock', async () => {
    const { db } = reprise.deps;
    await db.write(sql`insert into gates values ('a', '0'), ('b', '0')`);
    const raise = (name: string) =>
      sql`update gates set state = (state::text::int + 1)::text::json where name = ${name}`;
    const holding = { a: latch(), b: latch() };
    const cross = (own: 'a' | 'b', other: 'a' | 'b') =>
      db.transaction(async (tx) => {
        await tx.run(raise(own));
        holding[own].open();
        await holding[other].opened;
        await tx.write(raise(other));
      });
    await Promise.all([cross('a', 'b'), cross('b', 'a')]);
    expect(await db.rows(sql`select state from gates where name in ('a', 'b')`)).toEqual([{ state: 2 }, { state: 2 }]);
  });
});
