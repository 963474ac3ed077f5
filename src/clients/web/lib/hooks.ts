import { createContext } from 'preact';
import { useContext, useEffect, useRef, useState } from 'preact/hooks';
import type { SessionView } from '../types.js';
import { type ApiError, request, service } from './api.js';

export const Session = createContext<SessionView>({ name: '', role: 'viewer' });

/** Only hides what the service would refuse anyway. */
export function useIsOperator(): boolean {
  return useContext(Session).role === 'operator';
}

export interface Live<T> {
  data?: T;
  error?: ApiError;
  /** What was read last, though it be from an earlier path. */
  latest?: T;
}

const REMEMBERED_PAGES = 10;
const remembered = new Map<string, unknown>();
service.addEventListener('login', () => remembered.clear());

/** `useLive` that starts from what it read last time, so that Back finds a list as it was left. */
export function useLiveList<T>(path: string): Live<T> {
  const live = useLive<T>(path);
  if (!live.data) return { ...live, data: remembered.get(path) as T | undefined };
  remembered.delete(path);
  remembered.set(path, live.data);
  if (remembered.size > REMEMBERED_PAGES) remembered.delete(remembered.keys().next().value as string);
  return live;
}

/** Reads a path again and again while the tab is in view, and at once after a write. A failed read keeps the last data. */
export function useLive<T>(path: string | undefined, everyMs = 2000): Live<T> {
  const [state, setState] = useState<Live<T> & { path?: string }>({});
  useEffect(() => {
    if (path === undefined) return;
    let timer = 0;
    let latest = 0;
    const read = async () => {
      clearTimeout(timer);
      const current = ++latest;
      const result = await request<T>('GET', path).then(
        (data) => ({ data, latest: data, error: undefined }),
        (error) => ({ error }),
      );
      if (current !== latest) return;
      setState((last) => ({ latest: last.latest, ...(last.path === path && last), ...result, path }));
      timer = window.setTimeout(() => document.hidden || read(), everyMs);
    };
    const ended = new AbortController();
    service.addEventListener('changed', read, { signal: ended.signal });
    document.addEventListener('visibilitychange', () => document.hidden || read(), { signal: ended.signal });
    read();
    return () => {
      latest++;
      clearTimeout(timer);
      ended.abort();
    };
  }, [path, everyMs]);
  return state.path === path ? state : { latest: state.latest };
}

/** Something that a person sets off, one at a time, and why it failed. */
export interface Action {
  busy: boolean;
  problem: string;
  /** The field of a form that the problem is about. */
  field?: string;
  clear(): void;
  run(work: () => Promise<unknown>): Promise<void>;
}

export function useAction(): Action {
  const [state, setState] = useState<Pick<Action, 'busy' | 'problem' | 'field'>>({ busy: false, problem: '' });
  // A second click can come before the page has been drawn again.
  const isRunning = useRef(false);
  const run = async (work: () => Promise<unknown>) => {
    if (isRunning.current) return;
    isRunning.current = true;
    setState({ busy: true, problem: '' });
    try {
      await work();
      setState({ busy: false, problem: '' });
    } catch (error) {
      setState({ busy: false, problem: (error as ApiError).message, field: (error as ApiError).field });
    } finally {
      isRunning.current = false;
    }
  };
  return { ...state, run, clear: () => setState((last) => (last.problem ? { busy: last.busy, problem: '' } : last)) };
}

/** A submit handler that gets the form's fields. */
export function submitted(
  handle: (fields: Record<string, string>, form: HTMLFormElement) => unknown,
): (event: SubmitEvent) => void {
  return (event) => {
    event.preventDefault();
    const form = event.currentTarget as HTMLFormElement;
    handle(Object.fromEntries([...new FormData(form)].map(([name, value]) => [name, String(value)])), form);
  };
}
