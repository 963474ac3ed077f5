import { afterAll } from 'vitest';
import { type ApiClient, TOKENS } from './api-client.js';
import { Command } from './command.js';
import { scratchFolder } from './scratch.js';

/** Runs a line of the built CLI to its end, as the service's operator. */
export function useCli(service: ApiClient) {
  const cwd = scratchFolder(afterAll);
  return (line: string, input?: string) => {
    const env = { REPRISE_URL: service.url, REPRISE_TOKEN: TOKENS.operator };
    return new Command(line.split(' '), { cwd, input, env }).finished();
  };
}
