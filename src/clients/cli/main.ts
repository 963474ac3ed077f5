#!/usr/bin/env node
import { Command, CommanderError } from 'commander';
import type { Config } from '../../config/schema.js';
import { COMMANDS } from './commands/index.js';
import { UsageError } from './errors.js';
import { say } from './output.js';

// `reprise list | head` closes the pipe early, which is no failure.
process.stdout.on('error', (error: NodeJS.ErrnoException) => process.exit(error.code === 'EPIPE' ? 0 : 1));

const program = new Command('reprise')
  .description('Recovers failed automation items, undoes what they left half done, or hands them to a person.')
  .showHelpAfterError('Add --help to see how it is used.')
  .exitOverride();
for (const register of COMMANDS) register(program, loadOwnConfig);

try {
  await program.parseAsync();
} catch (error) {
  if (error instanceof CommanderError) {
    process.exitCode = error.exitCode === 0 ? 0 : 2;
  } else {
    say(error instanceof Error ? error.message : String(error));
    process.exitCode = error instanceof UsageError ? 2 : 1;
  }
}

async function loadOwnConfig(): Promise<Config> {
  const { configFile, readEnvironment } = await import('../../config/environment.js');
  return (await import('../../features/config.js')).loadConfig(configFile(readEnvironment()));
}
