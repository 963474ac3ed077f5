import { placeIn } from '../json/scan.js';
import { IntakeError } from './refusals.js';

type Encoding = 'utf-8' | 'utf-16le' | 'utf-16be';

/** What people send by mistake, known by its first bytes. */
const UNREADABLE = [
  { start: [0xff, 0xfe, 0, 0], cause: 'is UTF-32. Save it as UTF-8' },
  { start: [0, 0, 0xfe, 0xff], cause: 'is UTF-32. Save it as UTF-8' },
  { start: [0x1f, 0x8b], cause: 'is compressed with gzip. Unpack it first' },
  { start: [0x50, 0x4b, 3, 4], cause: 'is a zip archive or a spreadsheet. Export it as JSON' },
  {
    start: [0xd0, 0xcf, 0x11, 0xe0],
    cause: 'is an xls workbook, or one with a password. Save it as plain xlsx or CSV',
  },
  { start: [0x25, 0x50, 0x44, 0x46, 0x2d], cause: 'is a PDF. Export the data as CSV or JSON' },
];
const SAMPLE_BYTES = 512;
const BLOCK_BYTES = 16 * 1024;

/** Reads UTF-8 or UTF-16, with or without a byte-order mark. A wrong byte is refused: replacing it would alter data. */
export function decodeText(bytes: Uint8Array): string {
  refuseBinary(bytes);
  const encoding = detectEncoding(bytes);
  const text = tryDecode(new TextDecoder(encoding, { fatal: true }), bytes, false);
  if (text !== undefined) return text;
  const cause =
    encoding === 'utf-8'
      ? 'a byte that is not UTF-8, as when a file is saved as Windows-1252 or Latin-1, or is cut short'
      : 'half of a UTF-16 character, as when a file is cut short or joined to one in another encoding';
  throw new IntakeError(`The text has, on line ${firstBadLine(bytes, encoding)}, ${cause}. Save it as UTF-8.`);
}

export function refuseBinary(bytes: Uint8Array): void {
  const unreadable = UNREADABLE.find(({ start }) => start.every((byte, index) => bytes[index] === byte));
  if (unreadable) throw new IntakeError(`The text ${unreadable.cause}.`);
}

export function detectEncoding(bytes: Uint8Array): Encoding {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return 'utf-16le';
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return 'utf-16be';
  if (looksWide(bytes, 1)) return 'utf-16le';
  return looksWide(bytes, 0) ? 'utf-16be' : 'utf-8';
}

/** In UTF-16 an ASCII character has a zero beside it. JSON starts with two such, and a log is mostly made of them. */
function looksWide(bytes: Uint8Array, zeroAt: 0 | 1): boolean {
  const isAscii = (unit: number): boolean => bytes[2 * unit + zeroAt] === 0 && Boolean(bytes[2 * unit + 1 - zeroAt]);
  const units = Math.min(bytes.length, SAMPLE_BYTES) >> 1;
  let count = 0;
  for (let unit = 0; unit < units; unit++) if (isAscii(unit)) count++;
  return (isAscii(0) && isAscii(1)) || count > units / 2;
}

function tryDecode(decoder: InstanceType<typeof TextDecoder>, bytes: Uint8Array, stream: boolean): string | undefined {
  try {
    return decoder.decode(bytes, { stream });
  } catch (error) {
    if (error instanceof TypeError) return undefined;
    throw error;
  }
}

/** The decoder does not say where it failed, so it is fed in blocks, and then the bad block byte by byte. */
function firstBadLine(bytes: Uint8Array, encoding: Encoding): number {
  const readGood = (stepAt: (offset: number) => number): { offset: number; text: string } => {
    const decoder = new TextDecoder(encoding, { fatal: true });
    const good = { offset: 0, text: '' };
    while (good.offset < bytes.length) {
      const end = Math.min(good.offset + stepAt(good.offset), bytes.length);
      const text = tryDecode(decoder, bytes.subarray(good.offset, end), true);
      if (text === undefined) break;
      good.offset = end;
      good.text += text;
    }
    return good;
  };
  const badBlock = readGood(() => BLOCK_BYTES).offset;
  return placeIn(readGood((offset) => (offset < badBlock ? BLOCK_BYTES : 1)).text).line;
}
