const ID = /\{\{|^(?:[a-z]+[_-])?\d+$|^[\da-f-]{24,}$|@/i;

/**
 * Whether the last segment of a URL's path is a placeholder or an id. A PUT to such a URL replaces one record, where
 * one to a collection may add to it.
 */
export function namesRecord(url: string): boolean {
  const [address = ''] = url.replace(/\{\{.*?\}\}/gs, '{{}}').split(/[?#]/);
  const segments = address
    .replace(/^=?\w+:\/\//, '')
    .split('/')
    .filter(Boolean);
  return segments.length > 1 && ID.test(segments.at(-1) ?? '');
}
