import { isObject, type Json, type JsonObject, valueAt } from '../../domain/json/value.js';
import { type ApiFiles, listIn, membersIn } from './document.js';

/** Keywords that hold schemas under names of the author's choosing. */
const MAPS = new Set(['properties', 'patternProperties', 'dependentSchemas']);
const DATA = new Set(['enum', 'const', 'default', 'required']);
/** What says nothing of a request, or would move the base of its references. */
const LEFT_OUT = /^(?:x-|(?:examples?|xml|externalDocs|discriminator|definitions|\$(?:id|schema|anchor|defs))$)/;

/** A request body's schema as a JSON Schema that stands alone, with only the definitions that it uses. */
export function requestSchema(files: ApiFiles, schema: Json, from: string): JsonObject {
  const names = new Map<string, string>();
  const definitions: JsonObject = {};

  const define = (ref: string, file: string): string => {
    const found = files.lookUp(ref, file);
    let name = names.get(found.id);
    if (name === undefined) {
      name = `${found.id.split('/').at(-1)?.replace(/\W/g, '')}_${names.size}`;
      names.set(found.id, name);
      definitions[name] = copy(found.node, found.file);
    }
    return `#/$defs/${name}`;
  };

  const copy = (node: Json, file: string): Json => {
    if (Array.isArray(node)) return node.map((element) => copy(element, file));
    if (!isObject(node)) return node;
    const members = membersIn(node).flatMap(([key, value]): [string, Json][] => {
      if (key === 'x-nullable') return [['nullable', value]];
      if (LEFT_OUT.test(key)) return [];
      if (key === '$ref' && typeof value === 'string') return [[key, define(value, file)]];
      if (key === 'required') return [[key, listIn(value).filter((name) => !isReadOnly(files, node, file, name))]];
      if (MAPS.has(key))
        return [[key, Object.fromEntries(membersIn(value).map(([name, member]) => [name, copy(member, file)]))]];
      // A discriminator tells apart choices that a validator finds to overlap.
      const keyword = key === 'oneOf' && node.discriminator ? 'anyOf' : key;
      return [[keyword, DATA.has(key) ? value : copy(value, file)]];
    });
    return Object.fromEntries(members);
  };

  const root = files.follow(schema, from);
  const result = copy(root.node, root.file) as JsonObject;
  return names.size > 0 ? { ...result, $defs: definitions } : result;
}

/** In OpenAPI a field that is both required and read-only is required only of replies. */
function isReadOnly(files: ApiFiles, schema: JsonObject, file: string, name: Json): boolean {
  const parts = [{ node: schema, file }, ...listIn(schema.allOf).map((part) => files.follow(part, file))];
  return parts.some((part) => {
    const property = valueAt(part.node, ['properties', String(name)]);
    return valueAt(property, ['readOnly']) === true || files.follow(property, part.file).node.readOnly === true;
  });
}
