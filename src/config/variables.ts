import { existsSync, readFileSync, statSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { decodeText } from '../domain/intake/decode.js';

export type Variables = Record<string, string | undefined>;

let inUse: Variables | undefined;

/**
 * The environment, over the `.env` beside the config. That file's variables stay out of `process.env`, since it may be an
 * application's too, and set what would change Node itself.
 */
export function variables(fromFile: Variables = keptEnvFile()): Variables {
  return { ...process.env, ...Object.fromEntries(Object.entries(fromFile).filter(([name]) => !process.env[name])) };
}

function keptEnvFile(): Variables {
  inUse ??= readEnvFile();
  return inUse;
}

/** After a reload. */
export function useEnvFile(fromFile: Variables): void {
  inUse = fromFile;
}

/** With no config, nothing is beside it. */
export function readEnvFile(config: string = process.env.REPRISE_CONFIG?.trim() || 'reprise.yaml'): Variables {
  const path = join(dirname(config), '.env');
  // A Python environment often has this name.
  if (!existsSync(config) || !existsSync(path) || !statSync(path).isFile()) return {};
  try {
    const { DATABASE_URL, ...rest } = parseEnv(decodeText(readFileSync(path)));
    // An application's own database must not take the place of an embedded ledger that has open items.
    const folder = resolve(process.env.REPRISE_DATA_DIR || rest.REPRISE_DATA_DIR || '.reprise');
    return existsSync(join(folder, 'postgres')) ? rest : { ...rest, DATABASE_URL };
  } catch (error) {
    throw new Error(`${path} cannot be read: ${(error as Error).message}`);
  }
}

const SETTING =
  /^[ \t]*(?:export[ \t]+)?(\w+)[ \t]*=[ \t]*(?:"((?:\\.|[^"\\])*)"|'([^']*)'|((?!(?<=[ \t])#).*?|))(?:[ \t]*(?<=[ \t])#.*|[ \t]*)$/gm;

/** Not Node's own, which joins a line of spaces to the next name, and cuts an unquoted password at a `#`. */
function parseEnv(text: string): Variables {
  const unescaped = (value: string): string => value.replace(/\\(["\\n])/g, (_, mark) => (mark === 'n' ? '\n' : mark));
  const settings = [...text.replace(/\r\n?/g, '\n').matchAll(SETTING)];
  return Object.fromEntries(
    settings.map(([, name, double, single, bare]) => [name, single ?? bare ?? unescaped(double ?? '')]),
  );
}
