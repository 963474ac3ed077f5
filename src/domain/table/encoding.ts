import { decodeText, detectEncoding, refuseBinary } from '../intake/decode.js';
import { IntakeError } from '../intake/refusals.js';
import { placeIn } from '../json/scan.js';

export interface Decoded {
  text: string;
  encoding: string;
  /** Bytes that the encoding lacks stand as U+FFFD. */
  isDamaged: boolean;
}

/** What another code page looks like as Windows-1252: whole words of accents, or a symbol inside a word. */
const NOT_WESTERN = /[\xa1-\xff]{4}|[\x81\x8d\x8f\x90\x9d]|[a-z][‚ƒ„†‡ˆ‰‹ŠŽŸ£¥¤±³¹¿¾][a-z]/;

/** Unicode where the bytes are that, or else Windows-1252, in which Excel saves CSV for Western languages. */
export function decodeTable(bytes: Uint8Array, given?: string): Decoded {
  refuseBinary(bytes);
  const hasMark = bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf;
  const detected = detectEncoding(bytes);
  if (detected !== 'utf-8') return { text: decodeText(bytes), encoding: detected, isDamaged: false };
  if (given !== undefined && !hasMark) return decodeAs(given, bytes);
  const unicode = decodeAs('utf-8', bytes);
  // Another encoding hardly ever spells a UTF-8 character by chance, so such a file has only some bad rows.
  const isPartlyUnicode = !unicode.isDamaged || hasMark || /[^\0-\x7f\ufffd]/.test(unicode.text);
  const western = unicode.isDamaged && !hasMark ? decodeAs('windows-1252', bytes) : unicode;
  if (isPartlyUnicode && !isMostlyDamaged(unicode)) return unicode;
  const odd = western === unicode ? -1 : western.text.search(NOT_WESTERN);
  if (odd < 0) return western;
  const { line } = placeIn(western.text, odd);
  throw new IntakeError(
    `The file is neither UTF-8 nor, by line ${line}, Windows-1252. Save it as UTF-8, or name its encoding, such as windows-1250, windows-1251, shift_jis or macintosh.`,
    { field: 'encoding' },
  );
}

function isMostlyDamaged({ text, isDamaged }: Decoded): boolean {
  let balance = 0;
  for (let at = 0; isDamaged && at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code > 0x7f) balance += code === 0xfffd ? 1 : -2;
  }
  return balance > 8;
}

function decodeAs(label: string, bytes: Uint8Array): Decoded {
  const decode = (fatal: boolean): Decoded => {
    const decoder = new TextDecoder(label, { fatal });
    // Unless it streams, Node 20 reads Windows-1252 as Latin-1, which has no euro sign.
    const text = decoder.decode(bytes, { stream: decoder.encoding !== 'utf-8' }) + decoder.decode();
    return { text, encoding: decoder.encoding, isDamaged: !fatal };
  };
  try {
    return decode(true);
  } catch (error) {
    if (!(error instanceof RangeError)) return decode(false);
    const message = 'encoding is not known. Use a name such as windows-1250, windows-1251, shift_jis or macintosh.';
    throw new IntakeError(message, { field: 'encoding' });
  }
}
