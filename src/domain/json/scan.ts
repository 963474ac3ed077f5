/** Finds the bounds of JSON values by their quotes and brackets alone, with no recursion and nothing built. */

export function isSpace(mark: string | undefined): boolean {
  return mark === ' ' || mark === '\n' || mark === '\r' || mark === '\t';
}

export function skipSpace(text: string, start: number): number {
  let at = start;
  while (isSpace(text[at])) at++;
  return at;
}

/** The offset of the quote that closes the string at `start`. A string that is left open ends with its line. */
function endOfString(text: string, start: number): number {
  let at = start + 1;
  while (at < text.length && text[at] !== '"' && text[at] !== '\n') {
    at += text[at] === '\\' && text[at + 1] !== '\n' ? 2 : 1;
  }
  return Math.min(at, text.length);
}

/** The offset of the first comma, colon or closing bracket that is outside every value from `start` on. */
export function nextSeparator(text: string, start: number): number {
  for (let at = start; at < text.length; at++) {
    const mark = text[at];
    if (mark === '"') at = endOfString(text, at);
    else if (mark === '{' || mark === '[') at = closingBracket(text, at);
    else if (mark === ',' || mark === ':' || mark === '}' || mark === ']') return at;
  }
  return text.length;
}

/** The offset of the bracket that closes the one at `start`, or the text's length if none does. */
export function closingBracket(text: string, start: number): number {
  let depth = 0;
  for (let at = start; at < text.length; at++) {
    const mark = text[at];
    if (mark === '"') at = endOfString(text, at);
    else if (mark === '{' || mark === '[') depth++;
    else if ((mark === '}' || mark === ']') && --depth === 0) return at;
  }
  return text.length;
}

const NUMERAL = /[-+.\deE]+/y;

/** Whether `JSON.parse` would lose nothing: the text is not too deep, and a double spells each of its numbers alike. */
export function isPlain(text: string, maxDepth: number): boolean {
  let depth = 0;
  for (let at = 0; at < text.length; at++) {
    const mark = text.charAt(at);
    if (mark === '"') at = endOfString(text, at);
    else if (mark === '}' || mark === ']') depth--;
    else if (mark === '{' || mark === '[') {
      if (++depth > maxDepth) return false;
    } else if (mark === '-' || (mark >= '0' && mark <= '9')) {
      NUMERAL.lastIndex = at;
      NUMERAL.test(text);
      const numeral = text.slice(at, NUMERAL.lastIndex);
      if (String(Number(numeral)) !== numeral) return false;
      at += numeral.length - 1;
    }
  }
  return true;
}

/** The line and column of an offset, each from 1. */
export function placeIn(text: string, offset = text.length): { line: number; column: number } {
  let line = 1;
  let lineStart = 0;
  for (let at = 0; at < offset; at++) {
    if (text.charCodeAt(at) !== 10) continue;
    line++;
    lineStart = at + 1;
  }
  return { line, column: offset - lineStart + 1 };
}
