import { type Json, valueAt } from '../../../domain/json/value.js';
import { scriptsOf } from './parameters.js';
import type { Node } from './workflow.js';

export const WAYS = ['item', 'first', 'last', 'all'] as const;
export type Way = (typeof WAYS)[number];

/** A value that an expression or code takes from an item: `$('Rows').item.json.id`. */
export interface Read {
  /** Absent for the node's own input. */
  node?: string;
  /** `position` takes the item at the reader's own index, and `other` is any use that is not known here. */
  how: Way | 'position' | 'other';
  /** Inside the item, so mostly from `json` on. Empty for the whole item. */
  path: string[];
}

/** What a node sees of one row: the row itself, and the items of the nodes before it. */
export interface Scene {
  row: Json;
  earlier: Record<string, Partial<Record<Way, Json>>>;
}

const NAME = String.raw`(?<quote>["'\`])(?<name>(?:(?!\k<quote>)[^\\\n]|\\.){1,200})\k<quote>`;
const WAY = String.raw`\s*\??\.\s*(?<way>item\b|itemMatching(?=\([^()]*\))|(?:first|last|all)(?=\(\s*\)))(?:\([^()]*\))?`;
/** One member of a path. A method's name is none. */
const MEMBER = String.raw`\??\.([A-Za-z_$][\w$]*)(?![\w$]*\s*\()|(?:\?\.)?\[(?:"([^"\\]*)"|'([^'\\]*)'|(\d+))\]`;
const reading = (start: string): RegExp => new RegExp(String.raw`(?<![\w$.])${start}(?<path>(?:${MEMBER})*)`, 'g');

const FORMS: { form: RegExp; how?: Read['how']; under?: string }[] = [
  { form: reading(String.raw`\$\(\s*${NAME}\s*\)(?:${WAY})?`) },
  { form: reading(String.raw`\$input\b(?:${WAY})?`) },
  { form: reading(String.raw`\$json\b`), how: 'item', under: 'json' },
  { form: reading(String.raw`\$binary\b`), how: 'item', under: 'binary' },
  { form: reading(String.raw`\$node(?:\[\s*${NAME}\s*\]|\.(?<bare>[A-Za-z_]\w*))`), how: 'position' },
  { form: reading(String.raw`\$items?\((?:\s*${NAME})?`), how: 'other' },
  // The node's name is computed.
  { form: reading(String.raw`(?:\$\(|\$node\[)\s*(?=[^"'\`\s]|\`[^\`]*\$\{)`), how: 'other' },
];

export function readsOf(node: Node): Read[] {
  return distinct(scriptsOf(node).flatMap(readsIn));
}

export function readsIn(script: string): Read[] {
  return FORMS.flatMap(({ form, how, under }) =>
    [...script.matchAll(form)].map(({ groups: { name, bare, way, path = '' } = {} }): Read => {
      const members = [...path.matchAll(new RegExp(MEMBER, 'g'))].map((match) => match.slice(1).find(Boolean) ?? '');
      const node =
        bare ??
        name?.replace(
          /\\(?:u([\da-f]{4})|(.))/gi,
          (_, code, plain) => plain ?? String.fromCharCode(Number.parseInt(code, 16)),
        );
      const found = (way === 'itemMatching' ? 'item' : way) as Way | undefined;
      // A list is kept whole.
      const within = found === 'all' ? [] : [under ?? [], members].flat();
      return { ...(node !== undefined && { node }), how: how ?? found ?? 'other', path: within };
    }),
  );
}

export function distinct(reads: Read[]): Read[] {
  return [...new Map(reads.map((read) => [JSON.stringify([read.node, read.how, read.path]), read])).values()];
}

export function valueIn({ row, earlier }: Scene, { node, how, path }: Read): Json | undefined {
  const item = node === undefined ? row : valueAt(earlier as Json, [node, how === 'position' ? 'first' : how]);
  const owner = path.at(-1) === 'length' ? valueAt(item, path.slice(0, -1)) : undefined;
  return Array.isArray(owner) || typeof owner === 'string' ? owner.length : valueAt(item, path);
}

/** Whether the first read has taken all that the second does. */
export function covers({ node, how, path }: Read, wanted: Read): boolean {
  return node === wanted.node && how === wanted.how && path.every((part, depth) => part === wanted.path[depth]);
}
