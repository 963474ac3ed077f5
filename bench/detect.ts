/** Speed and memory of detection, from bytes to symptoms. Run: npm run bench -- detect */
import { cpus } from 'node:os';
import { Scanner } from '../src/features/containers/rules/detection/scanner.js';
import { noisyStream } from '../test/features/containers/samples.js';

const BLOCK_LINES = 10_000;
const BLOCKS = 100;
const CHUNK_BYTES = 64 * 1024;
const TARGET = 50_000;

const ROUTINE = [
  (n: number) =>
    `2026-03-01T10:00:00.${n}Z stdout F INFO order ${n} accepted for customer ${n * 7} by checkout-${n % 9}`,
  (n: number) =>
    `{"level":"info","time":"2026-03-01T10:00:00Z","msg":"request served","path":"/orders/${n}","status":200,"latency_ms":${n % 90}}`,
  (n: number) =>
    `192.0.2.${n % 250} - - [01/Mar/2026:10:00:00 +0000] "GET /items/${n} HTTP/1.1" 200 ${n} "-" "Mozilla/5.0 (X11; Linux x86_64)"`,
  (n: number) =>
    `I0301 10:00:00.${n} 1 reconciler.go:224] "Volume attached" pod="shop/web-7c9f6d5b8-x2x4z" node="worker-${n % 9}"`,
];

const noisy = [...noisyStream(BLOCK_LINES)].map(([, entry]) => entry);
const STREAMS = {
  'routine: 90% routine, 9% alarming but healthy, 1% faults': noisy.map((_, n) =>
    n % 10 === 0 ? noisy[n / 10] : ROUTINE[n % ROUTINE.length]?.(n),
  ),
  'alarming: 90% alarming but healthy, 10% faults': noisy,
};

function heapMegabytes(): string {
  globalThis.gc?.();
  return (process.memoryUsage().heapUsed / 2 ** 20).toFixed(1);
}

console.log(`${cpus()[0]?.model}, Node ${process.version}, one thread, ${BLOCKS * BLOCK_LINES} lines a stream`);
for (const [name, lines] of Object.entries(STREAMS)) {
  const bytes = Buffer.from(`${lines.join('\n')}\n`);
  const scanner = new Scanner([], { multiline: true });
  const heaps: string[] = [];
  const start = process.cpuUsage();
  for (let block = 1; block <= BLOCKS; block++) {
    for (let at = 0; at < bytes.length; at += CHUNK_BYTES) scanner.push(bytes.subarray(at, at + CHUNK_BYTES));
    if (block % (BLOCKS / 4) === 0) heaps.push(heapMegabytes());
  }
  scanner.end();
  // Processor time, so that other work on the machine does not count.
  const { user, system } = process.cpuUsage(start);
  const rate = Math.round((BLOCKS * BLOCK_LINES * 1e6) / (user + system));
  console.log(
    `${name}\n  ${rate} lines a second, ${scanner.tally.faults} faults, heap by quarter ${heaps.join(', ')} MB`,
  );
  if (rate < TARGET) process.exitCode = 1;
}
