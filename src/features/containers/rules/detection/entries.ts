import { type Line, MAX_LINE_BYTES } from './lines.js';
import { splitPrefix } from './prefix.js';

/** A line that carries on a stack trace or an indented block. */
const CONTINUES = /^(?:\s+\S|Caused by:|\.\.\. \d+ more)/;
/** Python names its error after the trace, at the margin. */
const ENDS_TRACEBACK = /^[\w.]+(?:Error|Exception)\b/;
const OPENS_JSON = /^[{[]\s*$/;
/** An indented log with no end is still read in good time. */
const MOST_TEXT_LINES = 200;

interface Open {
  number: number;
  parts: string[];
  chars: number;
  isJson: boolean;
  isPartial: boolean;
}

/** Joins the lines of one entry: a stack trace, indented JSON, or a long line that the runtime cut up. */
export class EntryJoiner {
  private open?: Open;

  /** The entries that this line completes. */
  push(line: Line): Line[] {
    if (line.skipped) return [...this.flush(), line];
    const { open } = this;
    if (!open && line.text === '') return [];
    const { body, isPartial } = splitPrefix(line.text);
    if (!open || !belongs(body, open)) {
      const done = this.flush();
      const isJson = OPENS_JSON.test(body);
      if (body.trim())
        this.open = {
          number: line.number,
          parts: [isJson ? body : line.text],
          chars: line.text.length,
          isJson,
          isPartial,
        };
      return done;
    }
    open.chars += body.length + 1;
    if (open.chars <= MAX_LINE_BYTES) open.parts.push(open.isPartial ? body : `\n${body}`);
    open.isPartial = isPartial;
    return open.isJson && /^[}\]]/.test(body) ? this.flush() : [];
  }

  /** Whether the open entry is known to have more to come. */
  get isUnfinished(): boolean {
    return Boolean(this.open?.isJson || this.open?.isPartial);
  }

  flush(): Line[] {
    const { open } = this;
    this.open = undefined;
    if (!open) return [];
    const { number } = open;
    return [open.chars > MAX_LINE_BYTES ? { number, skipped: 'too_long' } : { number, text: open.parts.join('') }];
  }
}

function belongs(body: string, { isPartial, isJson, parts }: Open): boolean {
  if (isPartial) return true;
  if (isJson) return /^(?:\s|[}\]"]|$)/.test(body);
  if (parts.length >= MOST_TEXT_LINES || /^\s*["{]/.test(parts[0] ?? '')) return false;
  return (
    CONTINUES.test(body) || (parts.length > 1 && ENDS_TRACEBACK.test(body) && Boolean(parts[0]?.includes('Traceback')))
  );
}
