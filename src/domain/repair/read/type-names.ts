import { anyOf } from '../../patterns.js';
import type { ScalarType, ShapeWant } from '../want.js';

/** What languages, databases and validators call each type. */
const SCALARS: Record<ScalarType, string> = {
  integer: anyOf(
    [
      { text: /u?int(?:eger)?(?:2|4|8|16|32|64)?/, example: 'uint32' },
      { text: /[iu](?:8|16|32|64|size)/, example: 'i64' },
      { text: /(?<!too )long/, example: 'Long' },
      { text: /(?:big|small|tiny)int(?:eger)?/, example: 'bigint' },
      { text: /whole number/, example: 'whole number' },
      { text: /fixnum/, example: 'Fixnum' },
    ],
    { flags: 'i' },
  ).source,
  number: anyOf(
    [
      { text: /(?:js)?number/, example: 'JsNumber' },
      { text: /numeric(?:al)?/, example: 'numeric' },
      { text: /num/, example: 'num' },
      { text: /float(?:ing[ -]point|4|8|32|64)?/, example: 'float64' },
      { text: /f32/, example: 'f32' },
      { text: /f64/, example: 'f64' },
      { text: /double(?: precision)?/, example: 'double precision' },
      { text: /(?:big)?decimal/, example: 'BigDecimal' },
      { text: /(?<=instance of )(?:currency|percent)/, example: 'instance of currency' },
    ],
    { flags: 'i' },
  ).source,
  boolean: String.raw`(?:js)?bool(?:ean)?|(?:true|false)\]?(?: or |/)\[?(?:false|true)`,
  string:
    '(?<!incorrect )(?:js|base)?str(?:ing)?|(?<=<type .)unicode|n?varchar|character varying|(?<=type |expected )text',
};
const SCALAR = Object.values(SCALARS).join('|');
const LIST = anyOf(
  [
    { text: /(?:json|js|j)?array(?:list)?/, example: 'JsonArray' },
    { text: /i?list(?:value|type)?/, example: 'IList' },
    { text: /seq(?:uence)?/, example: 'sequence' },
    { text: /i?collection/, example: 'ICollection' },
    { text: /ienumerable/, example: 'IEnumerable' },
    { text: /iterable/, example: 'Iterable' },
    { text: /slice/, example: 'slice' },
    { text: /vec/, example: 'Vec' },
    { text: /(?:linked)?hashset/, example: 'LinkedHashSet' },
    { text: /tuple/, example: 'tuple' },
    { text: /repeated/, example: 'repeated' },
  ],
  { flags: 'i' },
).source;
const OBJECT =
  '(?:json|js|j)?object|dict(?:ionary)?|hash|(?:linked)?(?:hash)?map|mapping|struct(?! field)|associative array';

export const NAMESPACE = String.raw`(?:(?:system|edm|java|swift|kotlin|google)\.(?:\w{1,20}\.){0,3})?`;
const ELEMENT = String.raw`[\w.*$]{1,120}`;
const OF_ELEMENTS = String.raw` of (?:(?!record )\w{1,20} )??(?<of>${SCALAR}|${OBJECT})(?:e?s)?`;

/** A type as written, with whatever says what it holds: `[]string`, `String[]`, `List<Long>`, "array of objects". */
const TYPE = new RegExp(
  [
    String.raw`\[\](?<before>${ELEMENT})`,
    String.raw`(?<![\w.])${NAMESPACE}(?<ahead>${SCALAR}|text|[\w.]{1,100}\.\w{1,40})\[\]`,
    // GraphQL's `[Int!]`. With no `!` the brackets may be mere quotes.
    String.raw`\[(?<within>\w{1,60})(?:!\]|\]!)`,
    String.raw`(?<![a-z\d_])(?:(?:start|begin|value|type)_?)?(?:${[
      String.raw`(?<object>${OBJECT})(?:(?:\x60\d)?[<[][^\]>]{1,120}[\]>]\w{0,20})?`,
      String.raw`(?<list>${LIST})(?:(?:\x60\d)?[<[(](?<inside>${ELEMENT})|${OF_ELEMENTS})?`,
      `(?<scalar>${SCALAR})(?<plural>s)?`,
    ].join('|')})(?:_value|_int|_float)?(?![a-z_])(?! (?:length|name|id|we|you)\b)`,
  ].join('|'),
  'gi',
);

const SCALAR_NAMES = Object.entries(SCALARS).map(
  ([type, names]) => [type as ScalarType, new RegExp(`^${NAMESPACE}(?:${names})$`, 'i')] as const,
);

const MAX_TYPES = 16;

export interface NamedType {
  want: ShapeWant;
  start: number;
  end: number;
}

/** The types that a text names, with no regard to whether they are wanted or were received. */
export function typesNamedIn(text: string): NamedType[] {
  return [...text.matchAll(TYPE)].slice(0, MAX_TYPES).map((match) => ({
    want: wantOfName(match.groups ?? {}),
    start: match.index,
    end: match.index + match[0].length,
  }));
}

function scalarNamed(name: string): ScalarType | undefined {
  return /^text$/i.test(name) ? 'string' : SCALAR_NAMES.find(([, names]) => names.test(name))?.[0];
}

/** What fits in an integer whose name gives its size. */
function rangeOf(name: string): { min?: number; max?: number } {
  if (/^smallint/i.test(name)) return rangeOf('int16');
  const [, unsigned, bits] = /^(u)?(?:int|i)?(8|16|32)$/i.exec(name) ?? [];
  // Postgres counts bytes, so its int8 is the largest.
  if (!bits || /^int8$/i.test(name)) return {};
  const size = 2 ** Number(bits);
  return unsigned ? { min: 0, max: size - 1 } : { min: -size / 2, max: size / 2 - 1 };
}

function wantOfName({ object, scalar, plural, ...holding }: Record<string, string | undefined>): ShapeWant {
  if (object) return { kind: 'object' };
  if (scalar)
    return { kind: 'type', type: scalarNamed(scalar) ?? 'number', ...rangeOf(scalar), ...(plural && { each: true }) };
  const element = holding.before ?? holding.ahead ?? holding.within ?? holding.inside ?? holding.of ?? '';
  const isRecord = holding.of ? true : /\.|^map|^struct/.test(element) && !/(?:[ug]uid|\.object)$/i.test(element);
  const of = scalarNamed(element) ?? (isRecord ? 'objects' : undefined);
  return { kind: 'list', ...(of && { of }) };
}

/** Tells "must be one of string, array" from a list of allowed values. */
export function isTypeName(text: string): boolean {
  const bare = text.replace(/^an? |^<\w+ '| of \w+$|\W+$/g, '');
  const [type] = typesNamedIn(bare);
  return /^(?:null|true|false)$/i.test(bare) || (type?.start === 0 && type.end === bare.length);
}
