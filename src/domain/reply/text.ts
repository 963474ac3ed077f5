import { pattern } from '../patterns.js';
import type { Sent } from './echo.js';
import type { Finding } from './finding.js';
import { complains, toneOf } from './words.js';

const MAX_LINES = 2_000;
const VERDICT = /^\W{0,2}(?:error|err|failed|failure|fail|ko|nok)\b/i;
const LABEL = String.raw`(?:[\w -]{0,20}(?:id|ref|reference)\s?[:#]? ?)`;
const LINK = String.raw`https?:\/\/\S+`;
const ID = String.raw`(?=\S{0,200}\d)[\w<][\w.:@+/=<>|,;-]*`;

/** An id or a link, perhaps with a label: `a1b2`, `ID: 17`. */
const RECEIPT = pattern(
  { text: String.raw`^(?!e-?\d{1,5}$)${LABEL}?(?:${LINK}|${ID})$`, example: 'ref: a1b2' },
  { flags: 'i' },
);
const SIGN_IN = /type=["']?password|\b(?:log|sign)[ -]?(?:in|on)\b|captcha|\bsaml/i;

/**
 * Plain text has no structure to go by, so it takes a word of success or an id to be a delivery.
 * A `hint` is a text that says nothing either way.
 */
export function judgeText(text: string, sent: Sent): Finding {
  const lines = sent.unquoted(text).split(/[\r\n]+/, MAX_LINES + 1);
  const tones = lines.map(toneOf);
  const showsWork = tones.includes('success') || lines.some((line) => RECEIPT.test(line) && !complains(toneOf(line)));
  const part = lines[tones.findIndex(complains)];
  if (part === undefined) return { kind: showsWork && lines.length <= MAX_LINES ? 'nothing' : 'hint', showsWork };
  if (showsWork || tones.includes('partial')) return { kind: 'partial', showsWork, part };
  return {
    kind: lines.every((line) => VERDICT.test(line)) ? 'refused' : 'doubt',
    showsWork,
    part,
    isBare: lines.length === 1,
  };
}

/** The words by which a page that confirms something is known. None for one that asks to sign in, or complains. */
export function pageTitle(page: string): string | undefined {
  if (SIGN_IN.test(page)) return undefined;
  const titles = [...page.matchAll(/<(?:title|h1|h2|p|body)\b[^<>]{0,200}>([^<>]{1,200})</gi)].slice(0, 5);
  const texts = titles.map(([, text = '']) => text.trim());
  return texts.some((text) => complains(toneOf(text))) ? undefined : texts.find((text) => toneOf(text) === 'success');
}
