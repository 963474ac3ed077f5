import type { Fragment } from '../fragments.js';
import { isStockSentence } from '../status.js';
import { plainWords } from '../wording.js';
import { withoutAccents } from './lexicon.js';

const MAX_SENTENCES = 60;
const MAX_SENTENCE_CHARS = 400;

/** An error's own sentences and codes in `plainWords`, less what a client library puts around any error. */
export function sentencesOf(fragments: readonly Fragment[]): string[] {
  const sentences = fragments
    .flatMap(({ text }) => plainWords(unescaped(text)).split(/[.!?;](?: |$)|[\n。！；]| --+> /))
    .map((sentence) => withoutAccents(sentence.slice(0, MAX_SENTENCE_CHARS)).trim())
    .filter((sentence) => sentence && !isStockSentence(sentence));
  return [...new Set(sentences)].slice(0, MAX_SENTENCES);
}

/** A body that was cut short, or is XML, still has its other scripts in escapes. */
function unescaped(text: string): string {
  return text.replace(/\\u([\da-f]{4})|&#x([\da-f]{2,4});|&#(\d{2,5});/gi, (_whole, json, hex, decimal) =>
    String.fromCharCode(decimal ? Number(decimal) : Number.parseInt(json ?? hex, 16)),
  );
}
