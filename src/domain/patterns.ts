/** One way of saying a thing. `test/domain/patterns.test.ts` checks every row against its example. */
export interface Row {
  text: RegExp | string;
  example: string;
}

/** What all the rows of a table share: their flags, and what stands on either side of each. */
export interface Frame {
  flags?: string;
  before?: string;
  after?: string;
}

export function pattern({ text }: Row, { flags, before = '', after = '' }: Frame = {}): RegExp {
  const source = sourceOf(text);
  return new RegExp(before || after ? `${before}(?:${source})${after}` : source, flags);
}

/** Finds the leftmost match of any row, in one pass. */
export function anyOf(rows: readonly Row[], frame?: Frame): RegExp {
  return pattern({ text: rows.map(({ text }) => sourceOf(text)).join('|'), example: '' }, frame);
}

/** For rows that are tried one after another, in order of trust. */
export function eachOf(rows: readonly Row[], frame?: Frame): readonly RegExp[] {
  return rows.map((row) => pattern(row, frame));
}

/** A group that matches any entry of a list, which is written with a comma and a space or line break between them. */
export function oneOf(list: string): string {
  return `(?:${list.split(/,\s+/).join('|')})`;
}

function sourceOf(text: RegExp | string): string {
  return typeof text === 'string' ? text : text.source;
}
