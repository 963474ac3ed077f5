import { setTimeout as sleep } from 'node:timers/promises';
import type { Deps } from '../deps.js';

/** A transaction that waits this long for a lock is not waited for. */
const PATIENCE_MS = 3000;

interface State {
  open: number;
  switching?: Promise<void>;
}

const states = new WeakMap<Deps['db'], State>();

function stateOf({ db }: Deps): State {
  if (!states.has(db)) states.set(db, { open: 0 });
  return states.get(db) as State;
}

/** Runs an item's transaction, so that all of it sees the same config. */
export async function underOneConfig<T>(deps: Deps, work: () => Promise<T>): Promise<T> {
  const state = stateOf(deps);
  while (state.switching) await state.switching;
  state.open++;
  try {
    return await work();
  } finally {
    state.open--;
  }
}

/** Holds new transactions on items back until the open ones have ended, and makes the change. Intake goes on. */
export function switchConfig(deps: Deps, change: () => void): Promise<void> {
  const state = stateOf(deps);
  const changeWhenQuiet = async (): Promise<void> => {
    const deadline = performance.now() + PATIENCE_MS;
    while (state.open > 0 && performance.now() < deadline) await sleep(2);
    change();
  };
  const switched = changeWhenQuiet();
  const end = (): void => {
    state.switching = undefined;
  };
  state.switching = switched.then(end, end);
  return switched;
}
