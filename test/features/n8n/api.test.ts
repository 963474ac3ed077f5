import { describe, expect, it } from 'vitest';
import { parseConfig } from '../../../src/features/config.js';
import { all, N8nApi } from '../../../src/features/n8n/api/api.js';
import { n8nSchema } from '../../../src/features/n8n/config.js';
import { closedUrl, json, serve } from '../../services/loopback.js';

const KEY = 'key-0123456789';
const listAt = (url: string, settings = {}) =>
  all(new N8nApi(n8nSchema.parse({ url, apiKey: KEY, ...settings })).workflows());

describe("the client of n8n's API", () => {
  it.each([
    ['a web page', (response) => response.end('<html></html>'), 'not_n8n', /not as n8n's API does/],
    ['another API', json(200, { hello: 1 }), 'not_n8n', /Check the URL/],
    ["another API's 404", json(404, { message: 'Route not found' }), 'not_n8n', /public API/],
    ['a login page', json(302, {}, { location: '/login' }), 'not_n8n', /redirects to \/login/],
    ['a wrong key', json(401, { message: 'Unauthorized' }), 'bad_key', /does not accept the API key/],
    ['a missing scope', json(403, { message: 'Forbidden' }), 'missing_scope', /needs the scope workflow:list/],
    [
      'an error that echoes the key',
      json(502, { message: `No route for ${KEY}` }),
      'server_error',
      /No route for \[masked\]/,
    ],
  ])('tells %s', async (_name, respond, problem, message) => {
    const { url, requests } = await serve(respond);
    await expect(listAt(url)).rejects.toMatchObject({ problem, message: expect.stringMatching(message) });
    expect(requests).toHaveLength(1);
  });

  it('takes throttling for a fault that passes, so that a rollback waits', async () => {
    await expect(listAt((await serve(json(429, {}))).url)).rejects.toMatchObject({ isOutage: true });
  });

  it('tells a call that never left from one that got no answer', async () => {
    await expect(listAt(await closedUrl())).rejects.toMatchObject({
      problem: 'unreachable',
      code: 'ECONNREFUSED',
      sent: false,
    });
    const { url } = await serve(() => {});
    await expect(listAt(url, { timeout: '100ms' })).rejects.toMatchObject({
      problem: 'unreachable',
      code: 'ETIMEDOUT',
      sent: true,
    });
    await expect(listAt(url, { apiKey: 'two\nlines' })).rejects.toMatchObject({ problem: 'bad_key', sent: false });
  });
});

describe('the n8n config', () => {
  it.each(['/', '/api/v1/', '/home/workflows', '/workflow/abc?new=true'])(
    'finds the instance in a URL that ends in %s',
    (end) => {
      expect(n8nSchema.parse({ url: `https://example.com/n8n${end}`, apiKey: KEY }).url).toBe(
        'https://example.com/n8n',
      );
    },
  );

  it('takes repeats as unsafe unless a source says otherwise, and knows the key as a secret', () => {
    const text =
      'n8n: { url: "http://127.0.0.1:5678", apiKey: "${KEY}" }\nsources: { sync: { n8n: { idempotency: safe } } }';
    const config = parseConfig(text, 'reprise.yaml', { KEY });
    expect([config.n8n?.idempotency, config.sources.get('sync')?.n8n?.idempotency]).toEqual(['none', 'safe']);
    expect(config.secrets).toContain(KEY);
  });
});
