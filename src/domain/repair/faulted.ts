import type { Json, Path } from '../json/value.js';
import type { RepairContext } from './context.js';
import { errorFaults } from './error-faults.js';
import { isOneField, type PayloadIndex } from './payload-index.js';
import { expandPointer, fieldName, toPattern, toPointer } from './pointer.js';
import { readOnlyFaults, schemaFaults } from './schema-faults.js';
import type { Fault, Want } from './want.js';

/** The places that the error or the schema faults, and so the only ones that rules and Claude may change. */
export class Faulted {
  private readonly wants = new Map<string, Map<string, Want>>();
  private readonly index: PayloadIndex;
  private readonly namesakes = new Map<string, boolean>();

  constructor(private readonly context: RepairContext) {
    const { demands, alternatives, mentioned, index } = errorFaults(context.error, context.payload);
    this.index = index;
    for (const path of mentioned) this.include(path);
    this.add([...demands, ...alternatives].flat());
    this.check(context.payload);
  }

  /** Whether another field of the payload has the same name, as `billing.email` and `shipping.email` do. */
  hasNamesake(path: Path): boolean {
    const name = fieldName(path);
    const found = this.namesakes.get(name) ?? !isOneField(this.index.named(name));
    this.namesakes.set(name, found);
    return found;
  }

  /** Earlier steps can bare faults that the schema did not see. It is asked only where a step's places have none yet. */
  lookAgain(payload: Json, pointer: string): void {
    const isKnown = (path: Path): boolean => this.at(path).some(({ kind }) => kind !== 'other_value');
    if (this.context.schema && !expandPointer(payload, pointer).every(isKnown)) this.check(payload);
  }

  private check(payload: Json): void {
    const { schema } = this.context;
    if (schema) this.add([...schemaFaults(schema, payload), ...readOnlyFaults(schema, payload)]);
  }

  /** What is wanted of exactly this place. */
  at(path: Path): Want[] {
    const [pointer, pattern] = [toPointer(path), toPattern(path)];
    const own = this.wants.get(pointer)?.values() ?? [];
    return pattern === pointer ? [...own] : [...own, ...(this.wants.get(pattern)?.values() ?? [])];
  }

  /** A fault in a field covers what is inside it. One in the payload as a whole does not. */
  covers(path: Path): boolean {
    return this.at(path).length > 0 || path.some((_, depth) => depth > 0 && this.at(path.slice(0, depth)).length > 0);
  }

  /** Counts a place as faulted, as a renamed field stays under its new name. */
  include(to: Path): void {
    this.add([{ path: to, want: { kind: 'other_value' }, pointer: toPointer(to) }]);
  }

  private add(faults: Fault[]): void {
    for (const { pointer, want } of faults) {
      const known = this.wants.get(pointer) ?? new Map<string, Want>();
      this.wants.set(pointer, known.set(want.kind, want));
    }
  }
}
