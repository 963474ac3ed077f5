import { execFile } from 'node:child_process';
import { BIN } from '../../../support/command.js';

/** Runs `reprise n8n ...` with no settings but these. */
export function repriseN8n(words: string[], variables = {}, input = '') {
  const env = { PATH: process.env.PATH, REPRISE_DATA_DIR: '/nonexistent', REPRISE_CONFIG: '/dev/null', ...variables };
  return new Promise<{ code: number; out: string; err: string }>((resolve) => {
    const child = execFile(process.execPath, [BIN, 'n8n', ...words], { env }, (error, out, err) =>
      resolve({ code: Number(error?.code ?? 0), out, err }),
    );
    child.stdin?.end(input);
  });
}
