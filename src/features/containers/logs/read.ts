import { createReadStream } from 'node:fs';
import type { Scanned, Scanner } from '../rules/detection/scanner.js';

/** What people point at by mistake: every line of it would be skipped, with no word on why. */
const UNREADABLE = [
  { start: [0x1f, 0x8b], cause: 'it is compressed with gzip. Pipe it through zcat' },
  { start: [0xff, 0xfe, 0, 0], cause: 'it is UTF-32. Save it as UTF-8' },
  { start: [0, 0, 0xfe, 0xff], cause: 'it is UTF-32. Save it as UTF-8' },
];

/** Reads a file, or standard input for `-`, once to its end. The entries come in batches, one for each chunk read. */
export async function* scanFile(file: string, scanner: Scanner): AsyncGenerator<Scanned[]> {
  let isFirst = true;
  for await (const chunk of file === '-' ? process.stdin : createReadStream(file)) {
    const mistake = isFirst && UNREADABLE.find(({ start }) => start.every((byte, index) => chunk[index] === byte));
    if (mistake) throw new Error(mistake.cause);
    isFirst = false;
    yield scanner.push(chunk);
  }
  yield scanner.end();
}
