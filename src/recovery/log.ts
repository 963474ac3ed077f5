import { type Logger, pino } from 'pino';
import { maskText } from '../domain/mask/mask.js';
import type { Deps } from './deps.js';

/** JSON lines on standard error. */
export function createLog(level: string): Logger {
  const formatters = { level: (label: string) => ({ level: label }) };
  return pino({ level, formatters, base: undefined, timestamp: pino.stdTimeFunctions.isoTime }, process.stderr);
}

/** An error's text and stack, with credentials masked and none of the properties that a driver hangs on it. */
export function loggable({ config }: Pick<Deps, 'config'>, error: unknown): string {
  const text = error instanceof Error ? (error.stack ?? error.message) : String(error);
  return maskText(text.slice(0, 2000), config.secrets);
}
