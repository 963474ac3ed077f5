import { type SpawnOptions, spawn } from 'node:child_process';

export interface Finished {
  ok: boolean;
  /** Standard output and error together, or why the program could not be started. */
  output: string;
}

/** Runs a short-lived program to its end. */
export function run(command: string, args: string[], options: SpawnOptions = {}, input = ''): Promise<Finished> {
  return new Promise((resolve) => {
    const child = spawn(command, args, { ...options, stdio: 'pipe' });
    let output = '';
    for (const stream of [child.stdout, child.stderr]) {
      stream.setEncoding('utf8').on('data', (text: string) => {
        output += text;
      });
    }
    // A program may exit without reading its input; its exit code says whether that was a failure.
    child.stdin.on('error', () => {}).end(input);
    child.on('error', (error) => resolve({ ok: false, output: error.message }));
    child.on('close', (code) => resolve({ ok: code === 0, output: output.trim() }));
  });
}

/** The end of a program's output, indented for quoting in an error. */
export function lastLines(output: string, count = 8): string {
  const lines = output.split('\n').filter((line) => line.trim() !== '');
  return lines
    .slice(-count)
    .map((line) => `  ${line.slice(0, 400)}`)
    .join('\n');
}
