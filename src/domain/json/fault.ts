export interface Fault {
  offset: number;
  /** It quotes nothing of the text, which may hold a secret. */
  cause: string;
}

/** The first row decides whose `at` matches where the parser stopped, and whose `after` matches the mark before that. */
const CAUSES: { at: RegExp; after?: RegExp; cause: string }[] = [
  { at: /^$/, cause: 'it ends too early' },
  { at: /^(?:```|~~~)/, cause: 'a Markdown fence is no part of JSON' },
  { at: /^(?:\/[/*]|#)/, cause: 'JSON has no comments' },
  { at: /^[}\]]/, after: /,/, cause: 'a comma stands before a closing bracket' },
  { at: /^[,}\]]/, after: /[:,]/, cause: 'a value is missing' },
  { at: /^[-+]?(?:NaN|Infinity|undefined)\b/, cause: 'JSON has no NaN, Infinity or undefined, so write null' },
  { at: /^(?:True|False|None|nil|NULL|TRUE|FALSE)\b/, cause: 'JSON spells true, false and null just so' },
  { at: /^['‘’“”„]/, cause: 'JSON takes only straight double quotes' },
  { at: /^\w+"?\s*=>|^=>/, cause: 'JSON has a colon after a name, not an arrow' },
  { at: /^[\p{Zs}\p{Cf}\p{Cc}]/u, cause: 'there is an invisible character, such as a no-break space' },
  { at: /^\d/, after: /0/, cause: 'a number with a leading zero needs quotes' },
  { at: /^[-+.\d]/, after: /[:,[]/, cause: 'a number is malformed' },
  { at: /^[\w$]+\s*:/, after: /[{,]/, cause: 'a name needs double quotes' },
  { at: /^["{[]/, after: /["}\]\w]/, cause: 'a comma or a colon is missing' },
  { at: /^[}\]]/, cause: 'a closing bracket matches no opening one' },
  { at: /^,/, cause: 'a comma stands outside a list' },
  { at: /^/, after: /"/, cause: 'a quote inside a text needs a backslash' },
  { at: /^/, after: /[:,[]/, cause: 'a text needs double quotes' },
];

/** By the name that the parser gives them. It stops at the start of the text. */
const IN_A_TEXT: Record<string, string> = {
  UnexpectedEndOfString: 'a text is not closed on its line',
  InvalidEscapeCharacter: 'a backslash in a text must be written twice',
  InvalidUnicode: 'a backslash in a text must be written twice',
  InvalidCharacter: 'a tab or control character in a text must be escaped',
};

/** Says in a person's terms why a parser stopped at this offset. */
export function faultAt(text: string, offset: number, parserSays = ''): Fault {
  const rest = text.slice(offset, offset + 80);
  const before = text.slice(Math.max(0, offset - 1000), offset).trimEnd();
  const known = CAUSES.find(({ at, after }) => at.test(rest) && (after?.test(before.slice(-1)) ?? true));
  const other = before === '' ? 'it starts with no bracket' : 'something else follows where the value should end';
  return { offset, cause: IN_A_TEXT[parserSays] ?? known?.cause ?? other };
}
