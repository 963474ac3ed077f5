import { z } from 'zod';

type Schema = z.core.JSONSchema.JSONSchema;

/** A schema within what strict structured output takes: no `oneOf`, and no member that may be left out. */
export function strictSchema(schema: z.ZodType): Schema {
  const { $schema: _, ...described } = z.toJSONSchema(schema);
  return strict(described);
}

function strict({ oneOf, anyOf = oneOf, ...schema }: Schema): Schema {
  if (anyOf) return { ...schema, anyOf: anyOf.map(strict).flatMap((variant) => variant.anyOf ?? [variant]) };
  if (schema.items) return { ...schema, items: strict(schema.items as Schema) };
  if (!schema.properties) return schema;

  // An object with an optional member becomes two: one with it, and one without.
  let variants: Record<string, Schema>[] = [{}];
  for (const [name, member] of Object.entries(schema.properties)) {
    const having = variants.map((variant) => ({ ...variant, [name]: strict(member as Schema) }));
    variants = schema.required?.includes(name) ? having : [...variants, ...having];
  }
  const objects = variants.map((properties) => ({ ...schema, properties, required: Object.keys(properties) }));
  return objects.length === 1 ? (objects[0] as Schema) : { anyOf: objects };
}

/** Many servers ignore the schema of a request, or enforce it without showing it to the model. */
export function withSchemaSpelledOut(system: string, schema: z.ZodType | undefined): string {
  if (!schema) return system;
  const { $schema: _, ...described } = z.toJSONSchema(schema);
  return `${system}\n\nYour final answer is one JSON object and nothing else. Its JSON Schema:\n${JSON.stringify(described)}`;
}
