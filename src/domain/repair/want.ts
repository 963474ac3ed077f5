import type { Json, Path } from '../json/value.js';

export type ScalarType = 'string' | 'number' | 'integer' | 'boolean';

export type Kind = 'string' | 'number' | 'boolean' | 'list' | 'object' | 'null';

interface Shape {
  /** The kind that the target says it received. */
  got?: Kind;
  /** Other kinds that would do. */
  also?: Kind[];
  /** Whether the type's name may be an everyday noun, as in "not a valid number". */
  isVague?: boolean;
}

/** A call for another kind of value. */
export type ShapeWant = Shape &
  /** The bounds are of a number's size or a text's length. `each` where it is asked of all that the field holds. */
  (
    | { kind: 'type'; type: ScalarType; min?: number; max?: number; each?: boolean }
    /** `ofCodes` where the elements are ids or addresses, which have no space in them. */
    | { kind: 'list'; of?: 'objects' | 'records' | ScalarType; ofCodes?: boolean }
    | { kind: 'object' }
    /** Anything but a list. */
    | { kind: 'single' }
  );

/** What the target or the schema asks of a field. */
export type Want =
  | ShapeWant
  | { kind: 'enum'; values: string[] }
  /** One of some values that the target does not list. */
  | { kind: 'choice' }
  | { kind: 'case'; to: 'lower' | 'upper'; length?: number }
  | { kind: 'date'; format: string }
  | { kind: 'phone' }
  | { kind: 'email' }
  | { kind: 'url' }
  /** `everywhere` where the space complained of may also be inside the text. */
  | { kind: 'trimmed'; everywhere?: 'space' | 'breaks' }
  | { kind: 'shorter'; length: number }
  | { kind: 'rounded'; places: number }
  | { kind: 'read_only' }
  | { kind: 'unknown_field'; known?: string[] }
  /** `isGuess` where the target only suggests the name, `isSuccessor` where it names another field to use. */
  | { kind: 'renamed'; to: string; isGuess: boolean; isSuccessor: boolean }
  /** `otherwise` is what the same sentence asks of a field that is there. */
  | { kind: 'missing'; fallback?: Json; otherwise?: Want }
  /** Called malformed, with no word on the right form but perhaps the class of characters that it may have. */
  | { kind: 'well_formed'; alphabet?: string }
  /** A fault that no reshaping cures: out of range, taken, not found. */
  | { kind: 'other_value' };

/** A want, pinned to one place in the payload. The place is empty where a field is missing. */
export interface Fault {
  path: Path;
  want: Want;
  /** The pointer that a step should use: with `*` where the fault holds for every element of a list. */
  pointer: string;
}
