import { z } from 'zod';
import type { Json } from '../../json/value.js';
import { isScalar } from './convert.js';
import { pointer, type Reshaped, valueStep } from './step.js';

const HELP = 'put a value into a list, or take the only one out';

export const wrap = valueStep({
  schema: z.strictObject({ op: z.literal('wrap'), path: pointer }),
  describe: (_, name) => `wrap ${name} in a list`,
  reshaper: () => inList,
  loss: null,
  id: 'moved',
  claude: { help: HELP },
});

export const unwrap = valueStep({
  schema: z.strictObject({ op: z.literal('unwrap'), path: pointer }),
  describe: (_, name) => `take ${name} out of its list`,
  reshaper: () => outOfList,
  loss: null,
  id: 'moved',
  claude: { help: HELP },
});

function inList(value: Json): Reshaped {
  if (Array.isArray(value)) return { value };
  if (typeof value === 'string' && value.trim() === '') return { obstacle: 'is empty' };
  const isSeveral = isScalar(value) && /[,;|\n]|^\s*[[{]|@\S{1,200} \S{1,200}@/.test(String(value));
  return { value: [value], doubt: isSeveral ? 'may hold several values' : undefined };
}

function outOfList(value: Json): Reshaped {
  if (!Array.isArray(value)) return { value };
  return value.length === 1 ? { value: value[0] ?? null } : { obstacle: 'does not hold exactly one value' };
}
