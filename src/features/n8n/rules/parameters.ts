import type { Path } from '../../../domain/json/value.js';
import { placesIn } from '../../../domain/repair/pointer.js';
import { codeOf, type Node } from './workflow.js';

export interface ParameterText {
  path: Path;
  text: string;
}

export function textsOf(node: Node): ParameterText[] {
  return placesIn(node.parameters).flatMap(({ path, value }) =>
    typeof value === 'string' ? { path, text: value } : [],
  );
}

/** Splits a parameter into what was typed and the `{{ }}` expressions between, which are at the odd indexes. */
export function splitExpressions(text: string): string[] {
  const parts: string[] = [];
  let at = 0;
  for (let open = text.indexOf('{{'); open >= 0; open = text.indexOf('{{', at)) {
    const close = text.indexOf('}}', open + 2);
    if (close < 0) break;
    parts.push(text.slice(at, open), text.slice(open + 2, close));
    at = close + 2;
  }
  return [...parts, text.slice(at)];
}

/** n8n evaluates a parameter that starts with `=`, and a SQL query whether it does or not. */
export function expressionsIn({ path, text }: ParameterText): string[] {
  if (!text.startsWith('=') && path.join('.') !== 'query') return [];
  return splitExpressions(text).filter((_, index) => index % 2 === 1);
}

const STRING_OR_COMMENT =
  /"(?:[^"\\\n]|\\.)*"?|'(?:[^'\\\n]|\\.)*'?|`(?:[^`\\]|\\[\s\S])*`?|\/\/.*|\/\*[\s\S]*?(?:\*\/|$)|^[ \t]*#.*/gm;

export function withoutComments(code: string): string {
  return code.replace(STRING_OR_COMMENT, (match) => (/^["'`]/.test(match) ? match : ''));
}

export function withoutStrings(code: string): string {
  return code.replace(STRING_OR_COMMENT, (match) => (/^["'`]/.test(match) ? '""' : ''));
}

/** Everything in a node that n8n runs: its expressions and its code. */
export function scriptsOf(node: Node): string[] {
  return [...textsOf(node).flatMap(expressionsIn), codeOf(node) ?? ''].map(withoutComments);
}

const NODE_REFERENCE =
  /(?<![\w$.])(?:\$\(|\$items\(|\$node\[)\s*(["'`])((?:(?!\1)[^\\\n]|\\.){1,200})\1\s*[,)\]]|\$node\.([A-Za-z_]\w*)/g;

/** The names in `$('Name')`, `$node["Name"]`, `$node.Name` and `$items('Name')`. */
export function referencesOf(node: Node): string[] {
  const matches = scriptsOf(node).flatMap((script) => [...script.matchAll(NODE_REFERENCE)]);
  const names = matches.map(([, , quoted, bare]) => bare ?? quoted?.replace(/\\(["'`\\])/g, '$1') ?? '');
  return [...new Set(names)].filter((name) => !/\$\{|\\u/.test(name));
}
