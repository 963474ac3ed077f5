import { readFile } from 'node:fs/promises';
import { fileURLToPath } from 'node:url';
import { type Logger, pino } from 'pino';
import type { Config } from '../../../config/schema.js';
import { loadConfig } from '../../../features/config.js';
import { accept } from '../../../recovery/accept.js';
import { type Deps, Refusal } from '../../../recovery/deps.js';
import { print } from '../output.js';
import type { Lifetime } from './lifetime.js';

const TOUR = new URL('../../../../examples/tour/', import.meta.url);

/** Starts the tour's flaky API, and reads the config that points at it. */
export async function prepareTour(lifetime: Lifetime): Promise<{ config: Config; log: Logger }> {
  const { startFlakyApi } = await import(new URL('flaky-api.js', TOUR).href);
  const api: { url: string; close(): void } = await startFlakyApi();
  lifetime.onStop(api.close);
  const path = fileURLToPath(new URL('reprise.yaml', TOUR));
  const config = { ...loadConfig({ path, required: true }, { TOUR_API: api.url }), isTour: true };
  return { config, log: pino({}, { write: narrate }) };
}

/** The log in plain lines. */
function narrate(line: string): void {
  const { time, failure, event, source, msg, error } = JSON.parse(line);
  const text = event === 'accepted' ? `from ${source}` : [msg, error].filter(Boolean).join(': ');
  print([new Date(time).toTimeString().slice(0, 8), failure, event?.padEnd(11), text].filter(Boolean).join('  '));
}

export async function beginTour(deps: Deps): Promise<void> {
  const samples = (await readFile(new URL('failures.jsonl', TOUR), 'utf8')).trim().split('\n');
  const reprise = process.env.npm_command ? 'npx reprise' : 'reprise';
  print(`
${samples.length} failures are posted now. Some heal by themselves, and some wait for you. In another terminal, try:
  ${reprise} list
  ${reprise} show ID       one item's timeline
  ${reprise} approve ID    or reject, retry, dismiss
  ${reprise} incidents
  ${reprise} init          leave the tour: write a reprise.yaml of your own, then start again
Ctrl-C stops everything.
`);
  for (const answer of await accept(deps, samples, {})) if (answer instanceof Refusal) throw answer;
}
