import { spawn } from 'node:child_process';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const root = fileURLToPath(new URL('../..', import.meta.url));

/** @param {string} file A path from the project's root. */
export function readJson(file) {
  return JSON.parse(readFileSync(join(root, file), 'utf8'));
}

/**
 * The file of that name in each feature that has one.
 * @param {string} name
 */
export function featureFiles(name) {
  const features = join(root, 'src/features');
  return readdirSync(features)
    .sort()
    .map((feature) => join(features, feature, name))
    .filter((file) => existsSync(file));
}

/**
 * Progress goes to standard error, which leaves standard output to the command that follows.
 * @param {string} line
 */
export function say(line) {
  console.error(line);
}

/**
 * Runs one step of getting ready. A signal to this process stops the step too, so that none is left running.
 * @param {string} title
 * @param {string} command
 * @param {string[]} args
 * @returns {Promise<void>}
 */
export function runStep(title, command, args) {
  return new Promise((resolve, reject) => {
    const child = spawn(command, args, { cwd: root, stdio: ['ignore', 2, 2] });
    const forward = (/** @type {NodeJS.Signals} */ signal) => child.kill(signal);
    process.on('SIGINT', forward).on('SIGTERM', forward);
    child.on('error', (error) => reject(new Error(`${title} could not start: ${error.message}`)));
    child.on('close', (code, signal) => {
      process.off('SIGINT', forward).off('SIGTERM', forward);
      if (code === 0) resolve();
      else reject(new Error(child.killed || signal ? `${title} was interrupted.` : `${title} failed; see above.`));
    });
  });
}

/**
 * Ends the process with the error's message; a script's stack trace would only bury the cause.
 * @param {Error} error
 * @returns {never}
 */
export function fail(error) {
  say(error.message);
  process.exit(1);
}
