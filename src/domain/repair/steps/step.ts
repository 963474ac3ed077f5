import { z } from 'zod';
import type { Json, Path } from '../../json/value.js';
import type { Draft, Edit } from '../draft.js';
import type { Setting } from '../siblings.js';

const POINTER = 'must be a JSON Pointer, such as /email or /items/*/price';
export const pointer = z
  .string(POINTER)
  .max(1000)
  .regex(/^(?:\/(?:[^/~]|~[01])*)*$/, POINTER);
export const field = pointer.refine((path) => path !== '', 'must name a field, not the whole payload');

/** A new value, or why there is none. A `doubt` or `obstacle` completes a sentence about the field, and never quotes it. */
export type Reshaped = { value: Json; doubt?: string } | { obstacle: string };

/** What a step does to one value that is there and not null. */
export type Reshaper = (value: Json, setting: Setting) => Reshaped;

export type StepSchema = z.ZodObject<{ op: z.ZodLiteral<string> }>;

interface StepDefinition<Schema extends StepSchema> {
  schema: Schema;
  /** One line for a person. It leaves out literals, since it also goes into alerts and prompts. */
  describe(step: z.output<Schema>, name: string): string;
  /** What an id becomes. One that is only `moved` needs no approval, one `restated` does, and none may be `rewritten`. */
  id: 'moved' | 'restated' | 'rewritten';
  /**
   * What the prompt says of the step, and its members besides `op` and `path` as far as the API can express them.
   * Steps with the same `help` share a line, and steps with the same `members` share a schema. Null hides the step.
   */
  claude: { help: string; members?: z.ZodRawShape } | null;
}

/** Changes a value where it is. */
export interface ValueStepDefinition<Schema extends StepSchema = StepSchema> extends StepDefinition<Schema> {
  /** What every such change loses, as a doubt, so that it always needs approval. Null if only some values are in doubt. */
  loss: string | null;
  reshaper(step: z.output<Schema>, region: string | undefined): Reshaper;
}

/** Adds, moves or removes a field. What that may lose depends on the error, so `objections.ts` judges it. */
export interface FieldStepDefinition<Schema extends StepSchema = StepSchema> extends StepDefinition<Schema> {
  edit(step: z.output<Schema>, draft: Draft, path: Path, before: Json | undefined): Edit | undefined;
}

export const valueStep = <Schema extends StepSchema>(step: ValueStepDefinition<Schema>): typeof step => step;
export const fieldStep = <Schema extends StepSchema>(step: FieldStepDefinition<Schema>): typeof step => step;

export const LOSSY_HELP =
  'cut a string to "length", round a number to "places", or replace a value; a person has to approve these';
