import { z } from 'zod';

const FORMATS = ['date-time', 'time', 'date', 'duration', 'email', 'hostname', 'uri', 'ipv4', 'ipv6', 'uuid'];
const KEYWORDS = `type description title enum const anyOf allOf $ref $defs pattern format properties required
  additionalProperties items minItems default`.split(/\s+/);

const text = z.string().refine((value) => value.isWellFormed(), 'invalid surrogate in string');
const content = z.union([text.min(1), z.array(z.looseObject({ type: z.literal('text'), text: text.min(1) })).min(1)]);

const block = z.discriminatedUnion('type', [
  z.looseObject({ type: z.literal('text'), text: text.min(1) }),
  z.strictObject({ type: z.literal('thinking'), thinking: z.string(), signature: z.string().min(1) }),
  z.strictObject({ type: z.literal('tool_use'), id: z.string(), name: z.string(), input: z.looseObject({}) }),
  z.strictObject({
    type: z.literal('tool_result'),
    tool_use_id: z.string(),
    content,
    is_error: z.boolean().optional(),
  }),
]);
const message = z.strictObject({
  role: z.enum(['user', 'assistant']),
  content: z.union([text.min(1), z.array(block).min(1)]),
});
const tool = z.strictObject({
  name: z.string().regex(/^[\w-]{1,64}$/),
  description: text.optional(),
  input_schema: z.looseObject({ type: z.literal('object') }),
  strict: z.boolean().optional(),
});

/** Strict, so `temperature`, `top_p`, `top_k`, a forced tool and a thinking budget are all refused. */
const requestSchema = z.strictObject({
  model: z.string(),
  max_tokens: z.int().min(1).max(128_000),
  system: content.optional(),
  messages: z
    .array(message)
    .refine((messages) => messages.at(-1)?.role === 'user', 'the conversation must end with a user message'),
  tools: z
    .array(tool)
    .refine((tools) => tools.filter(({ strict }) => strict).length <= 20, 'too many strict tools')
    .optional(),
  output_config: z
    .strictObject({
      effort: z.enum(['low', 'medium', 'high', 'xhigh', 'max']).optional(),
      format: z.strictObject({ type: z.literal('json_schema'), schema: z.looseObject({}) }).optional(),
    })
    .optional(),
});

/** Why the Messages API would answer this body with 400, if it would. */
export function requestFault(body: unknown): string | undefined {
  const request = requestSchema.safeParse(body);
  if (!request.success) return z.prettifyError(request.error);
  const { model, output_config: output, tools = [], messages } = request.data;
  if (model.startsWith('claude-haiku-4-5') && output?.effort)
    return 'This model does not support the effort parameter.';
  const schemas = [output?.format?.schema ?? [], tools.filter(({ strict }) => strict).map((each) => each.input_schema)];
  return schemas.flat().flatMap(schemaFaults)[0] ?? toolUseFault(messages, tools.length > 0);
}

/** Each call is answered at the start of the very next message, and comes back with the thinking that led to it. */
function toolUseFault(messages: z.output<typeof message>[], hasTools: boolean): string | undefined {
  let open: string[] = [];
  for (const { role, content } of messages) {
    const blocks = typeof content === 'string' ? [] : content;
    const answered = blocks.map((each) => (each.type === 'tool_result' ? each.tool_use_id : undefined));
    const isPaired = open.toSorted().join() === answered.slice(0, open.length).toSorted().join();
    if (!isPaired || answered.slice(open.length).some(Boolean)) return 'tool_use and tool_result blocks must pair up';
    open = blocks.flatMap((each) => (each.type === 'tool_use' ? each.id : []));
    if (open.length > 0 && (role !== 'assistant' || !hasTools)) return 'tool_use needs tools, and the role assistant';
    if (open.length > 0 && blocks[0]?.type !== 'thinking') return 'thinking blocks must be passed back unchanged';
  }
  return undefined;
}

// biome-ignore lint/suspicious/noExplicitAny: a JSON Schema as it came over the wire
type Schema = Record<string, any>;

function schemaFaults(root: Schema): string[] {
  const faults: string[] = [];
  let optionals = 0;
  let unions = 0;
  const visit = (schema: Schema, trail: string[]) => {
    for (const keyword of Object.keys(schema))
      if (!KEYWORDS.includes(keyword)) faults.push(`${keyword} is not supported`);
    if (schema.minItems > 1) faults.push('minItems must be 0 or 1');
    if (schema.format && !FORMATS.includes(schema.format)) faults.push(`format ${schema.format} is not supported`);
    if (schema.enum?.some((value: unknown) => value && typeof value === 'object'))
      faults.push('enum must be primitive');
    if (schema.type === 'object' && schema.additionalProperties !== false)
      faults.push('additionalProperties must be false');
    const properties = Object.entries<Schema>(schema.properties ?? {});
    optionals += properties.filter(([name]) => !schema.required?.includes(name)).length;
    unions += properties.filter(([, property]) => property.anyOf || Array.isArray(property.type)).length;
    if (schema.$ref) {
      const definition = root.$defs?.[schema.$ref.replace('#/$defs/', '')];
      if (schema.$ref === '#' || trail.includes(schema.$ref)) faults.push('recursive schemas are not supported');
      else if (definition) visit(definition, [...trail, schema.$ref]);
      else faults.push('$ref must be local');
    }
    const children = [properties.map(([, property]) => property), schema.anyOf, schema.allOf, schema.items];
    for (const child of children.flat()) if (child) visit(child, trail);
  };
  visit(root, []);
  if (optionals > 24) faults.push('too many optional parameters');
  if (unions > 16) faults.push('too many parameters with union types');
  return faults;
}
