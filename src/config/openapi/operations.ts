import { type Json, type JsonObject, valueAt } from '../../domain/json/value.js';
import { type ApiFiles, type Located, listIn, membersIn } from './document.js';
import { requestSchema } from './request-schema.js';

const METHODS = ['get', 'post', 'put', 'patch', 'delete'];
const FORM = 'application/x-www-form-urlencoded';
const MAX_LISTED = 20;

export interface Operation extends Located {
  /** Its `operationId`, or else its `route`. */
  name: string;
  /** Such as `POST /contacts`. */
  route: string;
  method: string;
  path: string;
  api: Located;
  pathItem: JsonObject;
}

export function operationsOf(files: ApiFiles, api: Located): Operation[] {
  return membersIn(api.node.paths).flatMap(([path, given]) => {
    if (!path.startsWith('/')) return [];
    const { node: pathItem, file } = files.follow(given, api.file);
    return METHODS.filter((key) => pathItem[key]).map((key) => {
      const own = files.follow(pathItem[key], file);
      const method = key.toUpperCase();
      const route = `${method} ${path}`;
      return { ...own, name: String(own.node.operationId ?? route), route, method, path, api, pathItem };
    });
  });
}

export function findOperation(operations: readonly Operation[], wanted: string): Operation {
  const asRoute = wanted.trim().replace(/^(\w+)\s+/, (_whole, method: string) => `${method.toUpperCase()} `);
  const found = operations.filter(({ name, route }) => name === wanted || route === asRoute);
  if (found.length === 1) return found[0] as Operation;
  if (found.length > 1) throw new Error(`"${wanted}" names several operations. Use one of ${listed(found, 'route')}`);
  throw new Error(`the document has no operation "${wanted}". It has ${listed(operations, 'name') || 'none'}`);
}

export function listed(operations: readonly Operation[], by: 'name' | 'route'): string {
  const more = operations.length > MAX_LISTED ? [`and ${operations.length - MAX_LISTED} more`] : [];
  return [...operations.slice(0, MAX_LISTED).map((operation) => operation[by]), ...more].join(', ');
}

export function parametersOf(files: ApiFiles, { node, pathItem, file }: Operation): Located[] {
  const all = [...listIn(pathItem.parameters), ...listIn(node.parameters)].map((each) => files.follow(each, file));
  return [...new Map(all.map((each) => [`${each.node.in} ${each.node.name}`, each])).values()];
}

/** The first server, where the document gives a whole address. */
export function serverOf({ node, pathItem, api }: Operation): string | undefined {
  const { host, basePath = '', schemes } = api.node;
  const scheme = listIn(schemes).length === 0 || listIn(schemes).includes('https') ? 'https' : 'http';
  const [server] = [node, pathItem, api.node].flatMap(({ servers }) => listIn(servers));
  const given = host ? `${scheme}://${host}${basePath}` : String(valueAt(server, ['url']));
  const url = given.replace(/\{([^{}]+)\}/g, (whole, name) =>
    String(valueAt(server, ['variables', name, 'default']) ?? whole),
  );
  return /^https?:\/\/[^{}]+$/i.test(url) ? url.replace(/\/$/, '') : undefined;
}

/** The path and the required query, as a template that takes each value from the payload. */
export function pathTemplateOf(files: ApiFiles, operation: Operation): string {
  const query = parametersOf(files, operation)
    .filter(({ node }) => node.in === 'query' && node.required === true)
    .map(({ node }) => `${encodeURIComponent(String(node.name))}={{payload.${node.name}}}`);
  const path = operation.path.replace(/\{([^{}]+)\}/g, '{{payload.$1}}');
  return query.length > 0 ? `${path}?${query.join('&')}` : path;
}

/** How the body is sent, and its schema. Throws where it is neither JSON nor a form. */
export function bodyOf(files: ApiFiles, operation: Operation): { encoding?: 'form'; schema?: JsonObject } {
  const parameters = parametersOf(files, operation);
  const schemaOf = (schema: Json | undefined, file: string): { schema?: JsonObject } =>
    schema ? { schema: requestSchema(files, schema, file) } : {};

  // Swagger 2 has the body among the parameters.
  const whole = parameters.find(({ node }) => node.in === 'body');
  if (whole) return schemaOf(whole.node.schema, whole.file);
  const fields = parameters.filter(({ node }) => node.in === 'formData').map(({ node }) => node);
  if (fields.some(({ type }) => type === 'file')) throw unsendable(operation, 'a file');
  if (fields.length > 0) {
    const properties = Object.fromEntries(fields.map(({ name, in: _in, required, ...schema }) => [name, schema]));
    const required = fields.filter((field) => field.required === true).map(({ name }) => String(name));
    return { encoding: 'form', ...schemaOf({ type: 'object', properties, required }, operation.file) };
  }

  const { node, file } = files.follow(operation.node.requestBody, operation.file);
  const types = membersIn(node.content);
  if (types.length === 0) return {};
  const json = types.find(([type]) => /[/+]json\b|^\*\/\*/i.test(type));
  const [, content] = json ?? types.find(([type]) => type.startsWith(FORM)) ?? [];
  if (content === undefined) throw unsendable(operation, types.map(([type]) => type).join(' or '));
  return { ...(!json && { encoding: 'form' }), ...schemaOf(valueAt(content, ['schema']), file) };
}

function unsendable({ name }: Operation, what: string): Error {
  return new Error(`${name} takes ${what}, and only a JSON or form body is read from a document`);
}
