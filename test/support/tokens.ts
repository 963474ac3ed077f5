import { onTestFinished } from 'vitest';
import { Keyring } from '../../src/clients/http/auth.js';
import { createServer } from '../../src/clients/http/server.js';
import { ApiClient } from './api-client.js';
import type { Reprise } from './reprise.js';

let serial = 0;

/** Adds an intake token with this scope to the config, and posts with it through a server that knows it. */
export async function scopedSender(reprise: Reprise, scope: object) {
  const name = `sender-${++serial}`;
  const token = `${name}-0123456789abcdef`;
  reprise.configure({ tokens: { [name]: { role: 'intake', token, ...scope } } });
  const tokens = [...reprise.deps.config.tokens].map(([name, entry]) => ({ name, ...entry }));
  const server = createServer(reprise.deps, new Keyring(tokens));
  const api = new ApiClient(await server.listen({ host: '127.0.0.1', port: 0 }));
  onTestFinished(() => server.close());
  const post = (body: unknown, path = '/v1/failures') =>
    api.request('POST', path, body, { authorization: `Bearer ${token}` });
  return { name, post };
}
