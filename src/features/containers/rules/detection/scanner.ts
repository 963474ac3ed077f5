import { detectEntry } from './detect.js';
import { EntryJoiner } from './entries.js';
import { type Line, LineSplitter } from './lines.js';
import type { OperatorPattern, SkipReason, Symptom } from './symptom.js';
import { emptyTally } from './tally.js';

export interface Scanned {
  /** Where the entry starts, from 1. */
  line: number;
  text: string;
  symptoms: Symptom[];
  skipped?: SkipReason;
}

/** Bytes in, entries and their symptoms out, in bounded memory. Blank lines are no entries. */
export class Scanner {
  readonly tally = emptyTally();
  private splitter = new LineSplitter();
  private readonly joiner?: EntryJoiner;

  constructor(
    private readonly patterns: readonly OperatorPattern[],
    { multiline }: { multiline: boolean },
  ) {
    if (multiline) this.joiner = new EntryJoiner();
  }

  push(chunk: Uint8Array): Scanned[] {
    return this.scan(this.join(this.splitter.push(chunk)));
  }

  /** The stream has gone quiet, so an entry that might have gone on is taken as whole. */
  pause(): Scanned[] {
    return this.joiner?.isUnfinished === false ? this.scan(this.joiner.flush()) : [];
  }

  /** The file has ended. What is pushed next starts another. */
  end(): Scanned[] {
    const last = [...this.join(this.splitter.end()), ...(this.joiner?.flush() ?? [])];
    this.splitter = new LineSplitter();
    return this.scan(last);
  }

  private join(lines: Line[]): Line[] {
    const { joiner } = this;
    return joiner ? lines.flatMap((line) => joiner.push(line)) : lines.filter(({ text }) => text?.trim() !== '');
  }

  private scan(entries: Line[]): Scanned[] {
    return entries.map(({ number, text = '', skipped: unread }) => {
      const { symptoms, skipped } = unread ? { symptoms: [], skipped: unread } : detectEntry(text, this.patterns);
      this.tally.entries++;
      this.tally.faults += symptoms.length;
      if (skipped) this.tally.skipped[skipped]++;
      return { line: number, text, symptoms, skipped };
    });
  }
}
