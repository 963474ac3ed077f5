import { z } from 'zod';
import { problemSchema } from './problems.js';
import type { Route } from './route.js';

/** Members that features add to an object of a reply. */
type Additions = ReadonlyMap<z.core.$ZodType, z.ZodRawShape>;

/** The API's description, made from the same schemas that check its requests. */
export function describeApi(routes: readonly Route[], additions: Additions): object {
  const paths: Record<string, Record<string, object>> = {};
  for (const route of routes)
    paths[route.path] = { ...paths[route.path], [route.method.toLowerCase()]: operation(route, additions) };
  const problem = jsonSchema(problemSchema, 'output');
  return {
    openapi: '3.1.0',
    info: { title: 'Reprise', version: '1' },
    paths,
    components: { securitySchemes: { token: { type: 'http', scheme: 'bearer' } }, schemas: { Problem: problem } },
  };
}

function operation(
  { method, path, summary, role, query, body, raw, returns, status = 200 }: Route,
  additions: Additions,
): object {
  const { properties = {}, required = [] } = query ? jsonSchema(query, 'input') : {};
  const parameters = [
    ...(path.includes('{id}') ? [{ name: 'id', in: 'path', required: true, schema: { type: 'string' } }] : []),
    ...Object.entries(properties).map(([name, schema]) => ({
      name,
      in: 'query',
      required: required.includes(name),
      schema,
    })),
  ];
  const problem = { 'application/problem+json': { schema: { $ref: '#/components/schemas/Problem' } } };
  return {
    operationId: operationId(method, path),
    summary,
    description: role === 'anyone' ? 'Needs no token.' : `Needs the role ${role}.`,
    security: role === 'anyone' ? [] : [{ token: [] }],
    parameters,
    requestBody: body && {
      required: raw === true || !body.safeParse({}).success,
      content: { 'application/json': { schema: jsonSchema(body, 'input') } },
    },
    responses: {
      [status]: { description: summary, content: contentOf(returns, additions) },
      default: { description: 'What went wrong', content: problem },
    },
  };
}

/** `getFailuresById` for `GET /v1/failures/{id}`. Generators name their functions after it. */
function operationId(method: string, path: string): string {
  const words = path
    .replace(/^\/v1/, '')
    .replace('{id}', 'by/id')
    .match(/[a-z\d]+/gi) ?? ['root'];
  return method.toLowerCase() + words.map((word) => word.charAt(0).toUpperCase() + word.slice(1)).join('');
}

function contentOf(returns: Route['returns'], additions: Additions): object {
  if (Array.isArray(returns)) return Object.fromEntries(returns.map((type) => [type, { schema: { type: 'string' } }]));
  return { 'application/json': { schema: returns ? jsonSchema(returns, 'output', additions) : { type: 'object' } } };
}

/**
 * A literal may be any JSON value. Its recursive definition would not resolve once nested in this document.
 * A reply may gain fields, so its schema does not forbid others.
 */
function jsonSchema(schema: z.ZodType, io: 'input' | 'output', additions?: Additions): z.core.JSONSchema.JSONSchema {
  const {
    $schema: _,
    $defs: _defs,
    ...made
  } = z.toJSONSchema(schema, {
    io,
    unrepresentable: 'any',
    override({ zodSchema, jsonSchema: described }) {
      const shape = additions?.get(zodSchema);
      if (!shape) return;
      const { properties, required = [] } = jsonSchema(z.object(shape), io);
      described.properties = { ...described.properties, ...properties };
      described.required = [...(described.required ?? []), ...required];
    },
  });
  const isDropped = (key: string, value: unknown): boolean =>
    key === '$ref' || (io === 'output' && key === 'additionalProperties' && value === false);
  return JSON.parse(JSON.stringify(made, (key, value) => (isDropped(key, value) ? undefined : value)));
}
