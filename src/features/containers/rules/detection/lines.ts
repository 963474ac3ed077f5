import type { SkipReason } from './symptom.js';

/** Room for the largest object that Kubernetes stores. */
export const MAX_LINE_BYTES = 2 * 1024 * 1024;

export type Line = { number: number } & ({ text: string; skipped?: never } | { text?: never; skipped: SkipReason });

// biome-ignore lint/suspicious/noControlCharactersInRegex: these are what it looks for
const UNPRINTABLE = /[\0-\x08\x0e-\x1a\x1c-\x1f]/g;
// biome-ignore lint/suspicious/noControlCharactersInRegex: these are what it looks for
const UNUSUAL = /[\0-\x08\x0e-\x1a\x1c-\x1f\ufeff\ufffd]/;
/** The header that Docker puts before each frame of a container's output. */
// biome-ignore lint/suspicious/noControlCharactersInRegex: the header is binary
const DOCKER_FRAME = /^[\x01\x02]\0{3}\0[\s\S]{3}/;
/** Each program on a line's way may add a return before its line feed. The bound keeps a long run of them linear. */
const LINE_BREAK = /\r{0,8}\n|\r/;
const MOST_UNPRINTABLE = 0.1;

/** Cuts a stream of bytes into lines, and never holds more than one line's limit. */
export class LineSplitter {
  private decoder?: InstanceType<typeof TextDecoder>;
  private head: Uint8Array = new Uint8Array();
  private rest = '';
  private isTooLong = false;
  private isAfterReturn = false;
  private count = 0;

  push(chunk: Uint8Array): Line[] {
    if (this.decoder) return this.cut(this.decoder.decode(chunk, { stream: true }));
    this.head = Buffer.concat([this.head, chunk]);
    return this.head.length < 4 ? [] : this.cut(this.decodeHead());
  }

  /** The last line, where it has no line break. */
  end(): Line[] {
    const lines = this.cut((this.decoder ? '' : this.decodeHead()) + (this.decoder?.decode() ?? ''));
    return this.rest || this.isTooLong ? [...lines, this.finish('')] : lines;
  }

  private decodeHead(): string {
    this.decoder = new TextDecoder(encodingOf(this.head));
    return this.decoder.decode(this.head, { stream: true });
  }

  private cut(text: string): Line[] {
    if (text === '') return [];
    const pieces = (this.isAfterReturn && text.startsWith('\n') ? text.slice(1) : text).split(LINE_BREAK);
    this.isAfterReturn = text.endsWith('\r');
    const open = pieces.pop() ?? '';
    const lines = pieces.map((piece) => this.finish(piece));
    this.isTooLong ||= this.rest.length + open.length > MAX_LINE_BYTES;
    this.rest = this.isTooLong ? '' : this.rest + open;
    return lines;
  }

  private finish(piece: string): Line {
    const number = ++this.count;
    const whole = this.rest + piece;
    const isTooLong = this.isTooLong || whole.length > MAX_LINE_BYTES;
    this.rest = '';
    this.isTooLong = false;
    if (isTooLong) return { number, skipped: 'too_long' };
    if (!UNUSUAL.test(whole)) return { number, text: whole };
    const text = whole.replace(DOCKER_FRAME, '').replace(/^\ufeff/, '');
    // A file that is truncated under its writer has a hole of zeros before the next line.
    const content = text.replace(/^\0+(?=[^\0])|(?<=[^\0])\0$/g, '');
    return isBinary(content) ? { number, skipped: 'binary' } : { number, text: content };
  }
}

function encodingOf([first, second, third, fourth]: Uint8Array): string {
  const isLetter = (byte = 0): boolean => byte >= 0x20 && byte < 0x7f;
  if ((first === 0xff && second === 0xfe) || (isLetter(first) && second === 0 && isLetter(third) && fourth === 0))
    return 'utf-16le';
  if ((first === 0xfe && second === 0xff) || (first === 0 && isLetter(second) && third === 0 && isLetter(fourth)))
    return 'utf-16be';
  return 'utf-8';
}

/** Wrong bytes beside plain words are a log in an old code page, which can still be read. */
function isBinary(text: string): boolean {
  const controls = text.match(UNPRINTABLE)?.length ?? 0;
  if (text.includes('\ufffd') && (controls > 0 || !/[a-z]{3}/i.test(text))) return true;
  return text.includes('\0') || controls > text.length * MOST_UNPRINTABLE;
}
