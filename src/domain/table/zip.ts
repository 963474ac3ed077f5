import { Inflate } from 'fflate';
import { IntakeError } from '../intake/refusals.js';
import type { Spend } from './rows.js';

/** Deflate grows a piece at most about a thousandfold, which bounds one step's work. */
const PIECE_BYTES = 512;
/** No block of deflate is longer. Bytes that give nothing beyond that are padding, which the library would pile up. */
const MAX_IDLE_BYTES = 128 * 1024;

interface Entry {
  isDeflated: boolean;
  bytes: Uint8Array;
}

export function damaged(): IntakeError {
  return new IntakeError('The workbook is damaged or cut short. Open it in a spreadsheet and save it again.');
}

/** The files of a zip archive, still packed, by their names in lower case. */
export function zipEntries(zip: Uint8Array): Map<string, Entry> {
  const bytes = Buffer.from(zip.buffer, zip.byteOffset, zip.length);
  const entries = new Map<string, Entry>();
  try {
    const end = bytes.lastIndexOf('PK\x05\x06');
    if (end < 0) throw damaged();
    let at = bytes.readUInt32LE(end + 16);
    if (at === 0xffffffff) at = Number(bytes.readBigUInt64LE(bytes.lastIndexOf('PK\x06\x06') + 48));
    for (let count = 0; bytes.readUInt32LE(at) === 0x02014b50 && count < 10_000; count++) {
      const extra = at + 46 + bytes.readUInt16LE(at + 28);
      const extraEnd = extra + bytes.readUInt16LE(at + 30);
      const [, size = 0, header = 0] = widened(
        [24, 20, 42].map((field) => bytes.readUInt32LE(at + field)),
        bytes.subarray(extra, extraEnd),
      );
      const start = header + 30 + bytes.readUInt16LE(header + 26) + bytes.readUInt16LE(header + 28);
      const name = bytes.toString('utf8', at + 46, extra).replaceAll('\\', '/');
      entries.set(name.toLowerCase(), {
        isDeflated: bytes.readUInt16LE(at + 10) !== 0,
        bytes: zip.subarray(start, start + size),
      });
      at = extraEnd + bytes.readUInt16LE(at + 32);
    }
  } catch (error) {
    throw error instanceof RangeError ? damaged() : error;
  }
  return entries;
}

/** Zip64, which some writers use at any size, moves each field that is all ones into an extra block. */
function widened(fields: number[], extra: Buffer): number[] {
  if (!fields.includes(0xffffffff)) return fields;
  let at = 0;
  while (extra.readUInt16LE(at) !== 1) at += 4 + extra.readUInt16LE(at + 2);
  let taken = 0;
  return fields.map((field) => (field === 0xffffffff ? Number(extra.readBigUInt64LE(at + 4 + 8 * taken++)) : field));
}

/** Unpacks a text in small pieces. What comes out is counted, since the size that an archive states may be false. */
export function* unpack({ isDeflated, bytes }: Entry, spend: Spend): Generator<string> {
  const decoder = new TextDecoder();
  const pieces: Uint8Array[] = [];
  const inflate = new Inflate((piece) => pieces.push(piece));
  let lastOutputAt = 0;
  for (let at = 0; at < bytes.length && at - lastOutputAt < MAX_IDLE_BYTES; at += PIECE_BYTES) {
    // Several sheets may name one part, and each reading of it costs.
    spend(PIECE_BYTES);
    const packed = bytes.subarray(at, at + PIECE_BYTES);
    try {
      if (isDeflated) inflate.push(packed, at + PIECE_BYTES >= bytes.length);
      else pieces.push(packed);
    } catch {
      throw damaged();
    }
    for (const piece of pieces.splice(0)) {
      if (piece.length > 0) lastOutputAt = at;
      spend(piece.length);
      yield decoder.decode(piece, { stream: true });
    }
  }
}
