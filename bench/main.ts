/** npm run bench [-- NAME... --items N --rounds N]. Each benchmark prints its figures side by side, with its aim. */
import { execFileSync } from 'node:child_process';
import { cpus, totalmem } from 'node:os';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import type { Size } from './support/report.js';

/** For one that measures its own process. */
function alone(file: string): () => Promise<{ run(): Promise<void> }> {
  const words = ['--expose-gc', '--import', 'tsx', fileURLToPath(new URL(file, import.meta.url))];
  return async () => ({ run: async () => void execFileSync(process.execPath, words, { stdio: 'inherit' }) });
}

const BENCHMARKS: Record<string, () => Promise<{ run(size: Size): Promise<void> }>> = {
  retry: () => import('./retry.js'),
  pace: () => import('./pace.js'),
  batch: () => import('./batch.js'),
  tenants: () => import('./tenants.js'),
  incident: () => import('./incident.js'),
  backlog: () => import('./backlog.js'),
  n8n: () => import('./n8n.js'),
  healing: () => import('./healing/main.js'),
  search: () => import('./search.js'),
  bounds: () => import('./bounds.js'),
  ledger: alone('ledger.ts'),
  stats: alone('stats.ts'),
  detect: alone('detect.ts'),
  mask: alone('mask.ts'),
};

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { items: { type: 'string' }, rounds: { type: 'string' } },
});
const names = positionals.includes('all') ? Object.keys(BENCHMARKS) : positionals.length > 0 ? positionals : ['retry'];
if (names.some((name) => !Object.hasOwn(BENCHMARKS, name))) {
  console.error(`The benchmarks are: ${Object.keys(BENCHMARKS).join(', ')}, or all.`);
  process.exit(2);
}
console.log(`${cpus().length} x ${cpus()[0]?.model}, ${Math.round(totalmem() / 2 ** 30)} GiB, Node ${process.version}`);
for (const name of names) {
  console.log(`\n== ${name}`);
  await (await BENCHMARKS[name]?.())?.run({
    items: Number(values.items) || undefined,
    rounds: Number(values.rounds) || undefined,
  });
}
if (positionals.length === 0) console.log(`\nFor more: npm run bench -- ${Object.keys(BENCHMARKS).join(' | ')} | all`);
process.exit(0);
