import { splitAtJson } from '../../classify/fragments.js';
import { leadingLiteral } from '../../json/literal.js';
import { tryParseJson } from '../../json/text.js';
import type { Json } from '../../json/value.js';
import { withoutRequest } from './wrappings.js';

/** The body inside a message: as JSON, as a literal of Python, Ruby or JavaScript, or cut short by a log. */
export function bodyIn(message: string): Json | undefined {
  if (message.startsWith('["')) return tryParseJson(message);
  const text = withoutRequest(message);
  const start = text.search(/(?:\[\s{0,20})?\{\s{0,20}(?:"[^"]{1,100}"|'[^']{1,100}'|:?\w{1,60})\s?(?::|=>)/);
  // In "got invalid value {...}" the braces hold the rejected value.
  const before = text.slice(Math.max(0, start - 20), Math.max(0, start));
  if (/\b(?:value|got|received|was|e\.g\.|interpret|found)[:=]? ?[`'"]?$/i.test(before)) return undefined;
  return splitAtJson(text)?.json ?? (start < 0 ? undefined : leadingLiteral(text.slice(start)));
}
