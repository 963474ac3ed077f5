import { z } from 'zod';
import { type Json, type Path, valueAt } from '../json/value.js';
import type { Draft, Edit } from './draft.js';
import { expandPointer } from './pointer.js';
import { settingAt } from './siblings.js';
import { convert, round, scale } from './steps/convert.js';
import { copyField } from './steps/copy.js';
import { dateStep } from './steps/date.js';
import { drop, fillDefault, rename, set } from './steps/fields.js';
import { unwrap, wrap } from './steps/lists.js';
import { phone } from './steps/phone.js';
import type { FieldStepDefinition, Reshaper, ValueStepDefinition } from './steps/step.js';
import { changeCase, matchEnum, normalize, trim, truncate } from './steps/text.js';

/** Every kind of step, in the order in which Claude is told of them. */
export const STEPS = [
  rename,
  drop,
  trim,
  normalize,
  matchEnum,
  changeCase,
  convert,
  dateStep,
  phone,
  wrap,
  unwrap,
  fillDefault,
  truncate,
  round,
  set,
  scale,
  copyField,
] as const;

type Listed = (typeof STEPS)[number];
type Definition = ValueStepDefinition | FieldStepDefinition;

export const REPAIR_OPS = STEPS.map(({ schema }) => schema.shape.op.value);

/** One declarative change. Apart from `set`, a step holds no value of an item, so it can travel to other items. */
export const repairStepSchema = z.discriminatedUnion(
  'op',
  STEPS.map(({ schema }) => schema) as [Listed['schema'], ...Listed['schema'][]],
  `op must be one of ${REPAIR_OPS.join(', ')}`,
);
export type RepairStep = z.output<typeof repairStepSchema>;
export type StepOf<Op extends RepairStep['op']> = Extract<RepairStep, { op: Op }>;
export type ValueStep = z.output<Extract<Listed, { reshaper: unknown }>['schema']>;

/** A longer list is a rewrite, not a repair. */
export const MAX_STEPS = 50;

const BY_OP = Object.fromEntries<Definition>(STEPS.map((step) => [step.schema.shape.op.value, step])) as Record<
  RepairStep['op'],
  Definition
>;

export function definitionOf(step: RepairStep): Definition {
  return BY_OP[step.op];
}

export function describeStep(step: RepairStep): string {
  return definitionOf(step).describe(step, step.path || 'the payload');
}

export function reshaperFor(step: ValueStep, region: string | undefined): Reshaper {
  const { reshaper, loss } = definitionOf(step) as ValueStepDefinition;
  const reshape = reshaper(step, region);
  if (loss === null) return reshape;
  return (value, setting) => {
    const result = reshape(value, setting);
    return 'obstacle' in result || result.value === value ? result : { ...result, doubt: loss };
  };
}

/** A step skips places where it has nothing to do, so that it suits items that differ. */
export function applyStep(step: RepairStep, draft: Draft, region: string | undefined): Edit[] {
  const edit = editorFor(step, draft, region);
  return expandPointer(draft.payload, step.path).flatMap((path) => edit(path, valueAt(draft.payload, path)) ?? []);
}

function editorFor(
  step: RepairStep,
  draft: Draft,
  region: string | undefined,
): (path: Path, before: Json | undefined) => Edit | undefined {
  const definition = definitionOf(step);
  if ('edit' in definition) return (path, before) => definition.edit(step, draft, path, before);
  const reshape = reshaperFor(step as ValueStep, region);
  return (path, before) => {
    if (before === undefined || before === null) return undefined;
    const result = reshape(before, settingAt(draft.payload, path));
    if ('obstacle' in result) return { path, obstacle: result.obstacle };
    const edit = draft.put(path, before, result.value);
    return edit && { ...edit, doubt: result.doubt };
  };
}
