import { expect, test } from 'vitest';
import { ensureToken, readToken } from '../../src/config/access.js';
import { readEnvironment } from '../../src/config/environment.js';
import { parseConfig } from '../../src/features/config.js';
import { scratchFolder } from '../support/scratch.js';

test('a token loses the line break of the file that it was made from', () => {
  const variables = { REPRISE_TOKEN: 'from-a-secret-file\n', REPRISE_PORT: '\r' };
  expect(readEnvironment(variables)).toMatchObject({ REPRISE_TOKEN: 'from-a-secret-file', REPRISE_PORT: 8700 });
  const { tokens } = parseConfig('tokens: { bot: { role: viewer, token: "${REPRISE_TOKEN}" } }', 'a.yaml', variables);
  expect(tokens.get('bot')?.token).toBe('from-a-secret-file');
});

test("a token in the environment is preferred to another role's in the data folder", () => {
  const folder = scratchFolder();
  const environment = readEnvironment({ REPRISE_DATA_DIR: folder, REPRISE_VIEWER_TOKEN: 'given' });
  const local = ensureToken(environment, folder, 'operator');
  expect(readToken(environment, 'operator', 'viewer')).toBe('given');
  expect(readToken(environment, 'intake', 'operator')).toBe(local);
});
