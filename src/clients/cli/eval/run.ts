import { configFile, type Environment, readEnvironment } from '../../../config/environment.js';
import type { Config } from '../../../config/schema.js';
import { loadConfig } from '../../../features/config.js';
import { anthropicAccess, configuredModels } from '../../../services/claude/configured.js';
import { UsageError } from '../errors.js';
import { nameOf, readText } from '../input.js';
import { counted, print, printJson, printTable } from '../output.js';
import { readCases } from './cases.js';
import type { ClaudeUse, consultant } from './consult.js';
import { predict } from './predict.js';
import { MEASURES, type MeasureName, type Score, score } from './score.js';

export interface EvalOptions {
  claude?: boolean;
  json?: boolean;
}

export async function evaluate(file: string, options: EvalOptions): Promise<void> {
  const environment = readEnvironment();
  const config = loadConfig(configFile(environment));
  const claude = options.claude ? await claudeFrom(environment, config) : undefined;

  const results = [];
  for (const given of readCases(await readText(file), nameOf(file), config)) {
    results.push({ given, got: await predict(given, config, claude?.consult) });
  }
  if (options.json) printJson({ ...score(results), policyVersion: config.policyVersion, claude: claude?.use ?? null });
  else printScore(score(results), claude?.use);

  if (claude?.use.unanswered) {
    const { unanswered, asked } = claude.use;
    throw new Error(`Claude left ${unanswered} of ${asked} cases unanswered. They are scored on the rules alone.`);
  }
}

async function claudeFrom(environment: Environment, config: Config): Promise<ReturnType<typeof consultant>> {
  const [first] = configuredModels(anthropicAccess(environment), config.claude);
  if (!first) throw new UsageError('--claude needs a model. Set ANTHROPIC_API_KEY, or claude.fallback.');
  return (await import('./consult.js')).consultant(first.model, config);
}

function printScore({ cases, measures, misses }: Score, use: ClaudeUse | undefined): void {
  if (misses.length > 0) {
    const rows = misses.map(({ line, id, expected, got, by }) => [line, id, expected, got, by]);
    printTable(['line', 'id', 'expected', 'got', 'by'], rows);
    print();
  }
  print(`${counted(cases, 'case')}, ${use ? `rules with ${use.model}` : 'rules alone'}`);
  printTable(
    ['measure', 'count', 'share'],
    Object.entries(measures).map(([name, { count, of }]) => [
      MEASURES[name as MeasureName].title,
      `${count} of ${of}`,
      `${((100 * count) / of).toFixed(1)}%`,
    ]),
  );
  if (!use) return;
  const tokens = `${use.inputTokens} tokens in, ${use.outputTokens} out`;
  print(`\nLeft to Claude: ${use.asked}. ${tokens}, $${use.costUsd.toFixed(4)}.`);
}
