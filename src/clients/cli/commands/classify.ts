import type { Command } from 'commander';
import { faultOf, splitRecords, withColumn } from '../../../domain/intake/records.js';
import { IntakeError } from '../../../domain/intake/refusals.js';
import { stringifyJson } from '../../../domain/json/text.js';
import type { ClassifyOptions } from '../classify-record.js';
import { UsageError } from '../errors.js';
import { nameOf, readText } from '../input.js';
import { print, say } from '../output.js';

export function classifyCommand(program: Command): void {
  program
    .command('classify')
    .description('Say what the rules make of each error in a file, with no server')
    .argument('<file>', 'JSON Lines or a JSON array of failures; - for standard input')
    .option('--source <name>', 'the source of lines that name none; a line with no payload is then a bare n8n item')
    .option('--target <name>', 'the target of lines that name none')
    .option('--explain', 'add the rule, severity, outcome and signature')
    .action(classifyFile);
}

async function classifyFile(file: string, options: ClassifyOptions): Promise<void> {
  const [{ configFile, readEnvironment }, { loadConfigOffline }, { classifyRecord }] = await Promise.all([
    import('../../../config/environment.js'),
    import('../../../features/config.js'),
    import('../classify-record.js'),
  ]);
  const config = loadConfigOffline(configFile(readEnvironment()));
  if (options.target !== undefined && !config.targets.has(options.target))
    throw new UsageError(`The config has no target "${options.target}". Check --target and REPRISE_CONFIG.`);

  const now = Date.now();
  let isEmpty = true;
  for (const record of splitRecords(await readText(file)).records) {
    isEmpty = false;
    try {
      print(stringifyJson(classifyRecord(record.text, config, options, now)));
    } catch (error) {
      if (!(error instanceof IntakeError)) throw error;
      // A bad record keeps its place, so that the nth line out still answers the nth record in.
      const fault = faultOf(record) ?? { line: record.line, problem: error.message };
      print(stringifyJson({ error: fault.problem }));
      say(`${nameOf(file)}, line ${fault.line}: ${withColumn(fault)}`);
      process.exitCode = 1;
    }
  }
  if (isEmpty) say(`There are no failures in ${nameOf(file)}.`);
}
