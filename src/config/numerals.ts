import { type Document, isPair, visit } from 'yaml';
import type { ConfigProblem } from './cross-checks.js';

/** Settings that are text, however much they look like a number: a header's `2.0`, a SQLSTATE's `08006`. */
const TEXT_SETTING =
  /^(?:targets\n[^\n]+\n(?:(?:verify\n|hmac\n)?headers|oauth2\n(?:params|assertion\nclaims))\n[^\n]+|rules\ncode)$/;

/** Gives such settings back their spelling, and reports a number in a request's body that would lose digits. */
export function keepNumerals(document: Document, moreTexts: readonly RegExp[]): ConfigProblem[] {
  const problems: ConfigProblem[] = [];
  visit(document, {
    Scalar(role, node, ancestors) {
      if (role === 'key' || typeof node.value !== 'number') return;
      const path = ancestors.filter(isPair).map(({ key }) => String(key));
      const losesDigits = /^-?\d+$/.test(node.source ?? '') && !Number.isSafeInteger(node.value);
      if ([TEXT_SETTING, ...moreTexts].some((setting) => setting.test(path.join('\n')))) node.value = node.source;
      else if (losesDigits && path.includes('body', 2))
        problems.push({ path, message: `${node.source} has more digits than a number keeps; put it in quotes` });
    },
  });
  return problems;
}
