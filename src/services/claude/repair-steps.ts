import { z } from 'zod';
import { STEPS } from '../../domain/repair/steps.js';

const OFFERED = STEPS.flatMap(({ schema, claude }) => (claude ? [{ op: schema.shape.op.value, ...claude }] : []));

/** The ops that share each key. A group stands where its last step does. */
function opsBy<Key>(keyOf: (step: (typeof OFFERED)[number]) => Key): [Key, string[]][] {
  const keys = [...new Set(OFFERED.map(keyOf).reverse())].reverse();
  return keys.map((key) => [key, OFFERED.filter((step) => keyOf(step) === key).map(({ op }) => op)]);
}

export const STEP_MEANINGS: Record<string, string> = Object.fromEntries(
  opsBy(({ help }) => help).map(([help, ops]) => [ops.join(', '), help]),
);

const path = z.string();

const variant = ([members, ops]: [z.ZodRawShape | undefined, string[]]): z.ZodObject =>
  z.object({ op: ops.length > 1 ? z.enum(ops) : z.literal(ops), path, ...members });

const groups = opsBy(({ members }) => members);

/** The repair steps as far as the API can express them, those with only a path first. */
export const stepSchema = z.discriminatedUnion('op', [
  variant([undefined, groups.flatMap(([members, ops]) => (members ? [] : ops))]),
  ...groups.filter(([members]) => members).map(variant),
]);
