/** Shorter words are in every line, and the index is keyed by this many letters. */
export const SHORTEST_CUE = 3;
/** Beyond this a longer cue is no rarer, and fewer cues are better. */
const RARE_ENOUGH = 9;

const TOKEN = /\\.|\[(?:\\.|[^\]\\])*\]|\((?:\?(?:[:=!]|<[=!]))?|./y;
const QUANTIFIER = /(?:[?*+]|\{\d+,?\d*\})\??/y;
const LITERAL = /^(?:\\\W|[^\\[(.^$])$/;

/** Words of which every match of the expression holds one, or nothing where it has no such words. */
export function cuesOf({ source, ignoreCase }: RegExp): string[] | undefined {
  let at = 0;
  const take = (token: RegExp): string => {
    token.lastIndex = at;
    const text = token.exec(source)?.[0] ?? '';
    at += text.length;
    return text;
  };

  const alternatives = (): string[] | undefined => {
    const each = [sequence()];
    while (source[at++] === '|') each.push(sequence());
    return each.every((cues) => cues !== undefined) ? [...new Set(each.flat())] : undefined;
  };

  const sequence = (): string[] | undefined => {
    const choices: string[][] = [];
    let word = '';
    while (at < source.length && source[at] !== '|' && source[at] !== ')') {
      const token = take(TOKEN);
      const inner = token.startsWith('(') ? alternatives() : undefined;
      const quantifier = take(QUANTIFIER);
      const isNeeded = !/^(?:[?*]|\{0)/.test(quantifier);
      const isLiteral = LITERAL.test(token);
      if (isLiteral && isNeeded) word += token.at(-1);
      if (inner && isNeeded && !/[=!]/.test(token)) choices.push(inner);
      if (isLiteral && !quantifier) continue;
      choices.push([word]);
      word = '';
    }
    return [...choices, [word]].filter((cues) => shortest(cues) >= SHORTEST_CUE).sort((a, b) => worth(b) - worth(a))[0];
  };

  // Escapes that name a character, and named groups, are longer than the tokens above.
  return ignoreCase || /\\[uxcpk]|\(\?<\w/.test(source) ? undefined : alternatives();
}

function shortest(cues: string[]): number {
  return Math.min(...cues.map((cue) => cue.length));
}

function worth(cues: string[]): number {
  return Math.min(shortest(cues), RARE_ENOUGH) - cues.length / 10;
}
