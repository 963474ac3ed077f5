import { entriesOf, isObject, type Json, type JsonObject, RawNumber } from '../json/value.js';

/** Keywords whose members are named by the schema's author, so that a member called `id` is no keyword. */
const NAMED = new Set([
  'properties',
  'patternProperties',
  'definitions',
  '$defs',
  'dependentSchemas',
  'dependencies',
  'dependentRequired',
  'schemas',
]);
const DATA = new Set(['enum', 'const', 'default', 'example', 'examples']);

function mapMembers(object: JsonObject, change: (value: Json, key: string) => Json): JsonObject {
  return Object.fromEntries(entriesOf(object).map(([key, value]) => [key, change(value, key)]));
}

/** A copy with ordinary numbers, for a validator that knows no others. */
export function plainJson(value: Json): Json {
  if (value instanceof RawNumber) return Number(value.text);
  if (Array.isArray(value)) return value.map(plainJson);
  return isObject(value) ? mapMembers(value, plainJson) : value;
}

/** A copy in which the habits of OpenAPI 3.0 and draft 4 are said in standard keywords. */
export function standardSchema(schema: JsonObject): JsonObject {
  const { $schema, $async, id, nullable, ...rest } = schema;
  const result = mapMembers(rest, (value, key) => {
    if (DATA.has(key)) return value;
    return NAMED.has(key) && isObject(value) ? mapMembers(value, subschema) : subschema(value);
  });
  for (const [exclusive, bound] of [
    ['exclusiveMinimum', 'minimum'],
    ['exclusiveMaximum', 'maximum'],
  ] as const) {
    const limit = result[bound];
    if (result[exclusive] === true && limit !== undefined) result[exclusive] = limit;
    else if (typeof result[exclusive] === 'boolean') delete result[exclusive];
  }
  if (!Array.isArray(result.examples)) delete result.examples;
  if (nullable !== true) return result;
  if (result.type === undefined) return result.$ref || result.allOf ? { if: { type: 'null' }, else: result } : result;
  if (Array.isArray(result.enum) && !result.enum.includes(null)) result.enum = [...result.enum, null];
  return { ...result, type: [...new Set([result.type, 'null'].flat())] };
}

function subschema(value: Json): Json {
  if (Array.isArray(value)) return value.map(subschema);
  return isObject(value) ? standardSchema(value) : value;
}
