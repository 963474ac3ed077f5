import { mkdir, readFile, writeFile } from 'node:fs/promises';
import { dirname, resolve } from 'node:path';
import type { Command } from 'commander';
import { UsageError } from '../errors.js';
import { print, say } from '../output.js';

const STARTER = new URL('../../../../examples/reprise.yaml', import.meta.url);

interface InitOptions {
  force?: boolean;
  print?: boolean;
  openapi?: string;
  operation?: string[];
}

export function initCommand(program: Command): void {
  program
    .command('init')
    .description('Write a starter reprise.yaml')
    .option('--force', 'replace one that exists')
    .option('--openapi <file>', "with a target for each of this OpenAPI document's operations that write")
    .option('--operation <name...>', 'only for these: an operationId, or a method and path such as "POST /contacts"')
    .option('--print', 'print it instead, to copy from into a config that exists')
    .action(init);
}

async function init({ force, print: isPrinted, openapi, operation = [] }: InitOptions): Promise<void> {
  if (openapi === undefined && operation.length > 0) throw new UsageError('--operation needs --openapi FILE.');
  const { configFile, readEnvironment } = await import('../../../config/environment.js');
  const { path } = configFile(readEnvironment());
  const targets = openapi === undefined ? '' : await targetsFrom(openapi, operation, dirname(resolve(path)));
  const text = (await readFile(STARTER, 'utf8')).replace(/^targets:\r?\n/m, (line) => line + targets);
  if (isPrinted) return print(text.trimEnd());
  try {
    await mkdir(dirname(path), { recursive: true });
    await writeFile(path, text, { flag: force ? 'w' : 'wx' });
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    throw new Error(
      code === 'EEXIST'
        ? `${path} exists already. Add --force to replace it, or --print to see what would be written.`
        : `Cannot write ${path} (${code}).`,
    );
  }
  const variables = [...new Set(targets.match(/(?<=\$\{)\w+/g))];
  const setUp = variables.length > 0 ? `Set ${variables.join(', ')}` : "Look at its targets' URLs";
  const todo = targets ? setUp : 'Put your own target in it';
  print(`Wrote ${path}. ${todo}, check it with reprise doctor, then run reprise up.`);
}

/** As YAML that stands under `targets:`. */
async function targetsFrom(file: string, operations: string[], folder: string): Promise<string> {
  const [{ stringify }, { starterTargets }] = await Promise.all([
    import('yaml'),
    import('../../../config/openapi/starter.js'),
  ]);
  const { targets, skipped } = starterTargets(file, operations, folder);
  for (const reason of skipped) say(`Left out: ${reason}.`);
  return stringify(targets, { lineWidth: 0 }).replace(/^(?=.)/gm, '  ');
}
