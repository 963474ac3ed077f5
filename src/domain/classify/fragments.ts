import { pythonAsJson } from '../json/literal.js';
import { tryParseJson } from '../json/text.js';
import { isObject, type Json } from '../json/value.js';

/** One scalar of an error, with the name of the member that held it: lower case, letters only. */
export interface Fragment {
  key: string;
  text: string;
}

const MAX_FRAGMENTS = 400;
const MAX_NODES = 2_000;
const MAX_DEPTH = 12;
const MAX_TEXT_CHARS = 4_000;
const MAX_TOTAL_CHARS = 12_000;
const MAX_PARSED_CHARS = 64_000;

/** Members that repeat the request or point elsewhere. Their words are the user's, not the service's. */
const ECHOES = new Set(
  `request config options payload input value values rejectedvalue invalidvalue attemptedvalue provided params query
   sql headers stack stacktrace trace node links docurl documentationurl moreinfo help path loc field fields param
   property propertyname pointer failedgeneration`.split(/\s+/),
);

/** Database libraries append the statement and its values. */
const ECHOED_STATEMENT = /(?:\[SQL: |\[parameters: |\(SQL: |, SQL: )[^\n]*/g;

/** A stack trace buries the cause at one end or the other, so a long text keeps both. */
export function clip(text: string, maxChars: number = MAX_TEXT_CHARS): string {
  if (text.length <= maxChars) return text;
  const tail = Math.floor(maxChars / 4);
  return `${text.slice(0, maxChars - tail - 1)}\n${text.slice(-tail)}`;
}

/** The scalars of a message or body in reading order, looking inside JSON that arrived as text. Work is bounded. */
export function fragmentsOf(root: Json | undefined): Fragment[] {
  const found: Fragment[] = [];
  let nodes = 0;
  let chars = 0;
  let parsedChars = 0;
  const isFull = (): boolean => nodes > MAX_NODES || chars > MAX_TOTAL_CHARS || found.length > MAX_FRAGMENTS;

  const add = (key: string, whole: string): void => {
    const text = clip(withoutMarkup(clip(whole, MAX_PARSED_CHARS))).trim();
    chars += text.length;
    if (text) found.push({ key, text });
  };
  const walkText = (given: string, key: string, depth: number): void => {
    const text = given.replace(ECHOED_STATEMENT, '');
    parsedChars += text.length;
    const embedded = parsedChars <= MAX_PARSED_CHARS * 2 ? splitAtJson(text) : undefined;
    add(key, embedded ? embedded.around : text);
    if (embedded) walk(embedded.json, key, depth + 1);
  };
  const walk = (node: Json | undefined, key: string, depth: number): void => {
    nodes++;
    if (node === undefined || node === null || depth > MAX_DEPTH) return;
    if (typeof node === 'string') walkText(node, key, depth);
    else if (Array.isArray(node)) {
      for (const element of node) {
        if (isFull()) return;
        walk(element, key, depth + 1);
      }
    } else if (isObject(node)) {
      for (const name of Object.keys(node)) {
        if (isFull()) return;
        const inner = name
          .slice(0, 40)
          .toLowerCase()
          .replace(/[^a-z]/g, '');
        // An outermost `value` is a wrapper (OData, SOAP faults as JSON), and so is one inside `message`.
        // So is the `seconds` of a protobuf duration.
        const isWrapper = inner === 'seconds' || (inner === 'value' && (depth === 0 || key === 'message'));
        if (isWrapper) walk(node[name], key, depth + 1);
        else if (!ECHOES.has(inner)) walk(node[name], inner, depth + 1);
      }
    } else add(key, String(node));
  };
  walk(root, 'message', 0);
  return found;
}

/** JSON inside a sentence, perhaps quoted once or twice more on its way here. */
export function splitAtJson(text: string): { around: string; json: Json } | undefined {
  const start = text.length > MAX_PARSED_CHARS ? -1 : text.search(/\[\s{0,20}\{|\{/);
  if (start < 0) return undefined;
  const end = text.lastIndexOf(text[start] === '[' ? ']' : '}') + 1;
  let candidate = text.slice(start, end);
  for (let quotings = 0; candidate && quotings < 3; quotings++) {
    const json =
      tryParseJson(candidate) ?? (/\{u?'/.test(candidate) ? tryParseJson(pythonAsJson(candidate)) : undefined);
    if (json !== undefined) {
      const before = text.slice(0, start).replace(/\\{0,3}["']$/, '');
      return { around: `${before} ${text.slice(end).replace(/^(?:\\{1,2}n)?\\{0,3}["']/, '')}`, json };
    }
    const unquoted = tryParseJson(`"${candidate}"`);
    candidate = typeof unquoted === 'string' && unquoted !== candidate ? unquoted : '';
  }
  return undefined;
}

/** The visible text of an HTML page or XML document. Scripts are dropped, as they are full of words like "timeout". */
function withoutMarkup(text: string): string {
  if (!/<\/[a-z]|<!doctype|<html/i.test(text)) return text;
  const [lead = '', ...pieces] = text.replace(/<!\[CDATA\[|\]\]>/g, '').split('<');
  const visible = [lead];
  let isHidden = false;
  for (const piece of pieces) {
    if (/^\/?(?:script|style|svg)\b/i.test(piece)) isHidden = !piece.startsWith('/');
    if (!isHidden) visible.push(piece.slice(piece.indexOf('>') + 1));
  }
  return visible.join(' ').replace(/\s+/g, ' ');
}
