import { MOST_LAYERS, unescaped } from './escapes.js';
import type { Span } from './spans.js';

/** Anything shorter turns up in every text by chance. */
const SHORTEST = 4;
/** A shorter secret counts only as a whole word, so that the PIN 1234 leaves order 9912345 alone. */
const SHORTEST_INSIDE_WORD = 8;
/** Long secrets are looked for piece by piece. That bounds the work at each offset, and finds echoes cut short. */
const PIECE = 24;
/** Masking these would hide "password is too weak", and give the value away in doing so. */
const PLACEHOLDER = /^(?:password|secret|token|null|none|true|false|undefined|\[masked\])$/i;

const STARTS_PIECE = 1;
const IS_PIECE = 2;

/** Literal secrets, indexed so that a search takes time in proportion to the text however many there are. */
export class KnownSecrets {
  private readonly pieces = new Set<string>();
  /** By a text's hash, whether it may start a piece or be one. It errs only towards yes. */
  private readonly filter: Uint8Array;
  private readonly shift: number;

  constructor(secrets: readonly string[]) {
    for (const secret of new Set(secrets)) {
      if (PLACEHOLDER.test(secret)) continue;
      for (const spelling of spellings(secret.trim())) this.add(spelling);
    }
    this.shift = Math.max(8, Math.clz32(this.pieces.size * PIECE * 8));
    this.filter = new Uint8Array(2 ** (32 - this.shift));
    for (const piece of this.pieces) {
      for (let at = 0, hash = 0; at < piece.length; at++) {
        hash = extend(hash, piece.charCodeAt(at));
        const flag = at === piece.length - 1 ? IS_PIECE : STARTS_PIECE;
        this.filter[hash >>> this.shift] = (this.filter[hash >>> this.shift] ?? 0) | flag;
      }
    }
  }

  /** Finds that overlap or touch make one span. */
  find(text: string, spans: Span[]): void {
    if (this.pieces.size === 0) return;
    let last: [number, number] | undefined;
    for (let start = 0; start + SHORTEST <= text.length; start++) {
      const end = this.endOfLongest(text, start, last?.[1] ?? 0);
      if (end === undefined) continue;
      if (last && start <= last[1]) last[1] = end;
      else {
        last = [start, end];
        spans.push(last);
      }
    }
  }

  /** Of the pieces that begin at `start` and end after `covered`. */
  private endOfLongest(text: string, start: number, covered: number): number | undefined {
    const { filter, shift } = this;
    const limit = Math.min(start + PIECE, text.length);
    // One bit for each length at which a piece may end.
    let lengths = 0;
    for (let at = start, hash = 0; at < limit; at++) {
      hash = extend(hash, text.charCodeAt(at));
      const flags = filter[hash >>> shift] ?? 0;
      if (flags & IS_PIECE && at >= covered) lengths |= 1 << (at + 1 - start);
      if (!(flags & STARTS_PIECE)) break;
    }
    while (lengths !== 0) {
      const length = 31 - Math.clz32(lengths);
      const end = start + length;
      const mayCount = length >= SHORTEST_INSIDE_WORD || isWholeWord(text, start, end);
      if (mayCount && this.pieces.has(text.slice(start, end))) return end;
      lengths ^= 1 << length;
    }
    return undefined;
  }

  private add(secret: string): void {
    if (secret.length < SHORTEST) return;
    for (let offset = 0; offset < secret.length; offset += PIECE) {
      const start = Math.max(0, Math.min(offset, secret.length - PIECE));
      this.pieces.add(secret.slice(start, start + PIECE));
    }
  }
}

/** Texts are searched with their escapes taken off, which also takes off what only looks like one in a secret. */
function spellings(secret: string): Iterable<string> {
  if (!/[&\\% ]/.test(secret)) return [secret];
  const found = new Set([secret, secret.replaceAll(' ', '+')]);
  for (let layer = 0; layer < MOST_LAYERS; layer++) for (const spelling of [...found]) found.add(unescaped(spelling));
  return found;
}

function extend(hash: number, code: number): number {
  return Math.imul((hash ^ (hash >>> 15)) + code + 1, 0x9e3779b1);
}

function isWholeWord(text: string, start: number, end: number): boolean {
  return !/[a-z\d]/i.test(text.charAt(start - 1) + text.charAt(end));
}
