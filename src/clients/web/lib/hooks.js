/** @import { SessionView } from '../types.js' */
/** @import { ApiError } from './api.js' */
import { createContext } from 'preact';
import { useContext, useEffect, useRef, useState } from 'preact/hooks';
import { request, service } from './api.js';

export const Session = createContext(/** @type {SessionView} */ ({ name: '', role: 'viewer' }));

/** Only hides what the service would refuse anyway. */
export function useIsOperator() {
  return useContext(Session).role === 'operator';
}

/** @template T @typedef {{ data?: T, error?: ApiError }} Live */

/**
 * Reads a path again and again while the tab is in view, and at once after a write. A failed read keeps the last data.
 * @template T @param {string} path @returns {Live<T>}
 */
export function useLive(path, everyMs = 2000) {
  const [state, setState] = useState(/** @type {Live<T> & { path?: string }} */ ({}));
  useEffect(() => {
    let timer = 0;
    let latest = 0;
    const read = async () => {
      clearTimeout(timer);
      const turn = ++latest;
      const result = await request('GET', path).then(
        (data) => ({ data, error: undefined }),
        (error) => ({ error }),
      );
      if (turn !== latest) return;
      setState((last) => ({ ...(last.path === path && last), ...result, path }));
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
  return state.path === path ? state : {};
}

/** Something that a person sets off, one at a time, and why it failed. */
export function useAction() {
  const [state, setState] = useState({ busy: false, problem: '' });
  // A second click can come before the page has been drawn again.
  const isRunning = useRef(false);
  /** @param {() => Promise<unknown>} work */
  const run = async (work) => {
    if (isRunning.current) return;
    isRunning.current = true;
    setState({ busy: true, problem: '' });
    try {
      await work();
      setState({ busy: false, problem: '' });
    } catch (error) {
      setState({ busy: false, problem: /** @type {Error} */ (error).message });
    } finally {
      isRunning.current = false;
    }
  };
  return { ...state, run };
}

/** A submit handler that gets the form's fields. @param {(fields: Record<string, string>, form: HTMLFormElement) => unknown} handle */
export function submitted(handle) {
  return (/** @type {SubmitEvent} */ event) => {
    event.preventDefault();
    const form = /** @type {HTMLFormElement} */ (event.currentTarget);
    handle(Object.fromEntries([...new FormData(form)].map(([name, value]) => [name, String(value)])), form);
  };
}
