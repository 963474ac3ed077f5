import type { Counter, CounterName } from './counters.js';

/** Counters of one period, to be added up in various ways. */
export class Sums {
  private readonly byName = new Map<CounterName, Counter[]>();

  constructor(counters: Iterable<Counter> = []) {
    for (const counter of counters) this.add(counter);
  }

  add(counter: Counter): void {
    const named = this.byName.get(counter.name);
    if (named) named.push(counter);
    else this.byName.set(counter.name, [counter]);
  }

  named(name: CounterName): readonly Counter[] {
    return this.byName.get(name) ?? [];
  }

  subjects(...names: CounterName[]): string[] {
    return [...new Set(names.flatMap((name) => this.named(name).map(({ subject }) => subject)))].sort();
  }

  of(name: CounterName, { subject, label }: { subject?: string; label?: string } = {}): number {
    let sum = 0;
    for (const counter of this.named(name)) {
      if ((subject ?? counter.subject) === counter.subject && (label ?? counter.label) === counter.label)
        sum += counter.value;
    }
    return sum;
  }
}
