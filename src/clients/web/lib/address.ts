import { useEffect, useState } from 'preact/hooks';
import type { Query } from '../types.js';
import { withQuery } from './api.js';

export interface Address {
  section: string;
  id: string;
  query: Query;
}

/** The address after the # holds the page, its filters and its cursor, so every view can be linked to. */
function readAddress(): Address {
  const [, path = '', search] = /^#?\/?([^?]*)\??(.*)$/s.exec(location.hash) ?? [];
  const [section = '', id = ''] = path.split('/');
  return { section, id: encodeURIComponent(id), query: Object.fromEntries(new URLSearchParams(search)) };
}

export function useAddress(): Address {
  const [address, setAddress] = useState(readAddress);
  useEffect(() => {
    const follow = () => setAddress(readAddress());
    addEventListener('hashchange', follow);
    follow();
    return () => removeEventListener('hashchange', follow);
  }, []);
  return address;
}

export function link(path: string, query: Query = {}): string {
  return withQuery(`#/${path}`, query);
}

/** Changes some of this page's query. A list goes back to its first page unless a cursor is given. */
export function relink(changes: Query): string {
  const { section, query } = readAddress();
  return link(section, { ...query, cursor: undefined, ...changes });
}
