/** CPU time of masking texts that are made to be slow. Run: node --import tsx bench/mask.ts */
import { maskText } from '../src/domain/mask/mask.js';
import { against, rounded } from './support/report.js';

const OVERLAPPING = Array.from({ length: 17 }, (_, more) => 'a'.repeat(8 + more));
const NEAR_MISSES = OVERLAPPING.map((secret) => `${secret.slice(1)}b`);
const CASES: Record<string, [unit: string, known: string[]]> = {
  '17 overlapping secrets': ['a', OVERLAPPING],
  '17 secrets that all but match': ['a', NEAR_MISSES],
  'echoes under three layers of escapes': ['aaaaaaaa&amp;amp;amp;', OVERLAPPING],
  'escaped assignments': ['a=%2522', OVERLAPPING],
};

function cpuMs(unit: string, chars: number, known: string[]): number {
  const text = unit.repeat(chars / unit.length);
  const before = process.cpuUsage();
  maskText(text, known);
  const { user, system } = process.cpuUsage(before);
  return (user + system) / 1000;
}

for (const [name, [unit, known]] of Object.entries(CASES)) {
  const small = rounded(cpuMs(unit, 100_000, known));
  against(`${name}, CPU ms for 1 MB (${small} for 100 KB)`, cpuMs(unit, 1_000_000, known), { most: 1000 });
}
console.log(`Peak memory of the process: ${Math.round(process.resourceUsage().maxRSS / 1024)} MiB`);
