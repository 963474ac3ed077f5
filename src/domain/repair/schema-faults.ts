import { isObject, type Json, type JsonObject, type Path, valueAt } from '../json/value.js';
import { expandPointer, parsePointer, placesIn, toPattern, toPointer } from './pointer.js';
import type { CompiledSchema, Violation } from './schema.js';
import type { Fault, Want } from './want.js';

const FORMATS = new Map<unknown, Want>([
  ['date', { kind: 'date', format: 'date' }],
  ['date-time', { kind: 'date', format: 'datetime' }],
  ['iso-date-time', { kind: 'date', format: 'iso' }],
  ['email', { kind: 'email' }],
  ['uri', { kind: 'url' }],
  ['url', { kind: 'url' }],
]);

/** These only sum up the violations inside them. */
const COMBINERS = new Set(['anyOf', 'oneOf', 'if']);

export function schemaFaults(schema: CompiledSchema, payload: Json): Fault[] {
  const isShared = oncePerField((path) => isUniform(schema, path));
  const fallbackAt = oncePerField((path) => keywordAt(schema, path, 'default'));
  return schema.violations(payload).flatMap((violation) => {
    if (COMBINERS.has(violation.keyword)) return [];
    const path = pathOf(payload, violation.path);
    const pointer = isShared(path) ? toPattern(path) : toPointer(path);
    return wantsOf(violation, () => fallbackAt(path)).map((want) => ({ path, want, pointer }));
  });
}

/** No validator reports these: `readOnly` is only an annotation. */
export function readOnlyFaults(schema: CompiledSchema, payload: Json): Fault[] {
  const isReadOnly = oncePerField((path) => keywordAt(schema, path, 'readOnly') === true);
  return placesIn(payload)
    .filter(({ path }) => typeof path.at(-1) === 'string' && isReadOnly(path))
    .map(({ path }) => ({ path, want: { kind: 'read_only' }, pointer: toPattern(path) }));
}

export function isDeclared(schema: CompiledSchema, path: Path): boolean {
  return schemasAt(schema, path).length > 0;
}

export function keywordAt(schema: CompiledSchema, path: Path, keyword: string): Json | undefined {
  return schemasAt(schema, path).find((part) => Object.hasOwn(part, keyword))?.[keyword];
}

/** The names that the schema declares for the members of an object. */
export function declaredNames(schema: CompiledSchema, path: Path): string[] {
  return schemasAt(schema, path).flatMap(({ properties }) => (isObject(properties) ? Object.keys(properties) : []));
}

/** A schema says the same of a field in each element of a list, so it is asked once for them all. */
function oncePerField<Answer>(ask: (path: Path) => Answer): (path: Path) => Answer {
  const answers = new Map<string, Answer>();
  return (path) => {
    const field = JSON.stringify(path.map((part) => (typeof part === 'number' ? 0 : part)));
    if (!answers.has(field)) answers.set(field, ask(path));
    return answers.get(field) as Answer;
  };
}

function pathOf(payload: Json, pointer: string): Path {
  const parts = parsePointer(pointer);
  return parts.includes('*') ? parts : (expandPointer(payload, pointer)[0] ?? parts);
}

/** Elements share a pointer only where they share a schema, which those of a tuple or a union do not. */
function isUniform(schema: CompiledSchema, path: Path): boolean {
  return path.every((part, depth) => {
    if (typeof part === 'string') return true;
    const differs = (keyword: string, end: number) => keywordAt(schema, path.slice(0, end), keyword) !== undefined;
    const isUnion = [...COMBINERS].some((keyword) => differs(keyword, depth + 1));
    return isDeclared(schema, path.slice(0, depth + 1)) && !differs('prefixItems', depth) && !isUnion;
  });
}

function wantsOf({ keyword, params }: Violation, fallback: () => Json | undefined): Want[] {
  switch (keyword) {
    case 'type':
      return [params.type].flat().flatMap((type): Want[] => {
        if (type === 'string' || type === 'number' || type === 'integer' || type === 'boolean')
          return [{ kind: 'type', type }];
        return type === 'array' ? [{ kind: 'list' }] : type === 'object' ? [{ kind: 'object' }] : [];
      });
    case 'enum':
    case 'const': {
      const allowed = [params.allowedValues ?? params.allowedValue].flat();
      const values = allowed.filter((value) => typeof value === 'string');
      if (values.length > 0) return [{ kind: 'enum', values }];
      return [typeof allowed[0] === 'number' ? { kind: 'type', type: 'number' } : { kind: 'other_value' }];
    }
    case 'format':
      return [FORMATS.get(params.format) ?? { kind: 'well_formed' }];
    case 'pattern':
      return [wantOfPattern(String(params.pattern))];
    case 'maxLength':
      return [{ kind: 'shorter', length: Number(params.limit) }];
    case 'required':
      return [{ kind: 'missing', fallback: fallback() }];
    case 'additionalProperties':
    case 'unevaluatedProperties':
      return [{ kind: 'unknown_field' }];
    default:
      return [{ kind: 'other_value' }];
  }
}

export function wantOfPattern(pattern: string): Want {
  const plain = pattern.replaceAll('[0-9]', '\\d');
  if (/^\^?(?:\\\+|\[\+\])\??(?:\[1-9\]|\\d)/.test(plain)) return { kind: 'phone' };
  if (/^\^?\\d\{4\}-\\d\{2\}-\\d\{2\}\$?$/.test(plain)) return { kind: 'date', format: 'date' };
  if (/^\^?\[A-Z\]\{[23](?:,3)?\}\$?$/.test(plain)) return { kind: 'case', to: 'upper' };
  if (/^\^?\[a-z\]\{[23](?:,3)?\}\$?$/.test(plain)) return { kind: 'case', to: 'lower' };
  return { kind: 'well_formed' };
}

/** The subschemas that certainly apply at a place. Branches of a union are left out, as they may not. */
function schemasAt({ document }: CompiledSchema, path: Path): JsonObject[] {
  let schemas = unfold([document], document);
  for (const part of path) {
    const inner = schemas.map((schema) => valueAt(schema, typeof part === 'number' ? ['items'] : ['properties', part]));
    schemas = unfold(inner, document);
  }
  return schemas;
}

function unfold(schemas: (Json | undefined)[], document: JsonObject): JsonObject[] {
  const found = new Set(schemas.filter(isObject));
  for (const { $ref, allOf } of found) {
    const target = typeof $ref === 'string' && $ref.startsWith('#') ? valueAt(document, parsePointer($ref)) : null;
    for (const part of [target, ...(Array.isArray(allOf) ? allOf : [])]) if (isObject(part)) found.add(part);
  }
  return [...found];
}
