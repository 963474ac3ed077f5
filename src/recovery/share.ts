import { setImmediate } from 'node:timers/promises';

/** One process answers every request and may run the worker too. Long work shares its thread and its heap through these. */

const SLICE_MS = 10;

let sliceStartedAt = 0;
let line: Promise<void> = Promise.resolve();

function isSliceOver(): boolean {
  return performance.now() - sliceStartedAt > SLICE_MS;
}

/**
 * Call it before each step of long work. Once a slice of time is used up it waits in line, and only one caller goes on
 * in each round of the event loop. So a short request waits for one step, however many long ones are under way.
 */
export async function giveWay(): Promise<void> {
  if (!isSliceOver()) return;
  line = line.then(async () => {
    await setImmediate();
    sliceStartedAt = performance.now();
  });
  await line;
}

/** Runs a generator to its end, and gives way between its steps. */
export async function inSlices<Result>(steps: Generator<unknown, Result>): Promise<Result> {
  for (;;) {
    if (isSliceOver()) await giveWay();
    const step = steps.next();
    if (step.done) return step.value;
  }
}

export type Limiter = <Result>(job: () => Promise<Result>) => Promise<Result>;

/** Runs at most so many jobs at once, and the others in the order in which they came. */
export function limiter(most: number): Limiter {
  let running = 0;
  const waiting: (() => void)[] = [];
  return async (job) => {
    if (running < most) running++;
    else await new Promise<void>((resolve) => waiting.push(resolve));
    try {
      await giveWay();
      return await job();
    } finally {
      const next = waiting.shift();
      if (next) next();
      else running--;
    }
  };
}

/** The limiter for a job of some size: that of the first row which the size exceeds. Small jobs have none. */
export function limitersBySize(rows: { over: number; most: number }[]): (size: number) => Limiter | undefined {
  const limiters = rows.map(({ over, most }) => ({ over, inTurn: limiter(most) }));
  return (size) => limiters.find(({ over }) => size > over)?.inTurn;
}
