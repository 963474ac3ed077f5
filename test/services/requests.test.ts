import { createHash, createHmac, createVerify, generateKeyPairSync } from 'node:crypto';
import { Webhook } from 'standardwebhooks';
import { describe, expect, it } from 'vitest';
import type { Target } from '../../src/config/target.js';
import { parseJson } from '../../src/domain/json/text.js';
import { parseConfig } from '../../src/features/config.js';
import { requestToken } from '../../src/services/oauth/token.js';
import { sendCall } from '../../src/services/targets/call.js';
import { prepareCall } from '../../src/services/targets/prepare.js';
import { verifyCall } from '../../src/services/targets/verify.js';
import { json, serve } from './loopback.js';

function targetOf(settings: object) {
  const config = { targets: { t: { url: 'https://api.example.com/things', ...settings } } };
  return parseConfig(JSON.stringify(config), 'reprise.yaml', {}).targets.get('t') as Target;
}

function inputOf(given: unknown, more: object = {}) {
  const payload = JSON.stringify(given);
  return { payload, scope: { id: 'f_1', key: 'k1', payload: parseJson(payload) }, key: 'k1', ...more };
}

const prepared = (settings: object, payload: unknown, more?: object) =>
  prepareCall(targetOf(settings), inputOf(payload, more));

describe('a text body', () => {
  it.each([
    [{ encoding: 'text' }, 'text/plain; charset=utf-8'],
    [{ encoding: 'xml' }, 'application/xml; charset=utf-8'],
    [{ headers: { 'Content-Type': 'text/xml' } }, 'text/xml'],
    [{ encoding: 'xml', body: '{{payload}}' }, 'application/xml; charset=utf-8'],
  ])('is the string payload as it is, with %j', (settings, type) => {
    const call = prepared(settings, '<a b="ü">\n&amp;</a>');
    expect([call.bytes?.toString(), call.headers['content-type']]).toEqual(['<a b="ü">\n&amp;</a>', type]);
  });

  it.each([
    ['text/plain', 'Hello {{payload.v}}', 'a<"b', 'Hello a<"b'],
    ['text/plain', '<a b="{{payload.v}}"/>', '"/><x>&', '<a b="&quot;/&gt;&lt;x&gt;&amp;"/>'],
    ['text/xml', '<a><![CDATA[{{payload.v}}]]></a>', '<b>]]><x>', '<a><![CDATA[<b>]]]]><![CDATA[><x>]]></a>'],
    [
      'application/x-ndjson',
      '{"a":"{{payload.v}}","b": {{payload.v}} }',
      '1,"c":2',
      '{"a":"1,\\"c\\":2","b": "1,\\"c\\":2" }',
    ],
    ['application/x-www-form-urlencoded', 'a={{payload.v}}', '1&b=2', 'a=1%26b%3D2'],
    ['text/csv', '{{payload.v}},"{{payload.v}}"', 'a,"b', '"a,""b","a,""b"'],
  ])('keeps a value a value in %s', (type, body, v, expected) => {
    expect(prepared({ encoding: 'text', headers: { 'Content-Type': type }, body }, { v }).body).toBe(expected);
  });

  it('goes in the charset that the target states, or not at all', () => {
    const settings = { encoding: 'text', headers: { 'Content-Type': 'text/plain; charset=ISO-8859-1' } };
    expect([...(prepared(settings, 'ü').bytes ?? [])]).toEqual([0xfc]);
    expect(() => prepared(settings, '€')).toThrow('charset');
  });

  it('refuses an object, and a character that XML does not have', () => {
    expect(() => prepared({ encoding: 'xml' }, { a: 1 })).toThrow('must be a string');
    expect(() => prepared({ encoding: 'xml', body: '<a>{{payload.v}}</a>' }, { v: '\0' })).toThrow('{{payload.v}}');
  });
});

describe('a multipart body', () => {
  it('is read back by another parser, with its file byte for byte', async () => {
    const bytes = Buffer.from([0, 255, 13, 10, 45, 45, 200]);
    const file = { filename: 'a"\r\n.pdf', contentType: 'application/pdf', base64: bytes.toString('base64') };
    const settings = { encoding: 'multipart', headers: { 'Content-Type': 'multipart/form-data' } };
    const call = prepared(settings, { title: 'ü', tag: [1, 2], meta: { a: 1 }, file });
    const form = await new Response(call.bytes, { headers: call.headers }).formData();
    expect([form.get('title'), form.getAll('tag'), form.get('meta')]).toEqual(['ü', ['1', '2'], '{"a":1}']);
    const got = form.get('file') as File;
    expect([got.type, Buffer.from(await got.arrayBuffer())]).toEqual(['application/pdf', bytes]);
  });

  it.each([[{ base64: 'not base64!' }], [{ base64: 'AA', contentType: 'a/b\r\nX: y' }]])(
    'refuses the file %j',
    (file) => {
      expect(() => prepared({ encoding: 'multipart' }, { file })).toThrow("A file's");
    },
  );
});

describe('an optional placeholder', () => {
  const settings = {
    url: 'https://api.example.com/things?a={{payload.a?}}&b={{payload.b}}',
    headers: { 'X-A': 'v {{payload.a?}}' },
    body: { a: '{{payload.a?}}', list: ['{{payload.a?}}', 1], text: '[{{payload.a?}}]' },
  };
  const parts = ({ url, headers, body }: ReturnType<typeof prepared>) => [new URL(url).search, headers['x-a'], body];

  it.each([
    [{ a: 0, b: 2 }, ['?a=0&b=2', 'v 0', '{"a":0,"list":[0,1],"text":"[0]"}']],
    [{ b: 2 }, ['?b=2', undefined, '{"list":[1],"text":"[]"}']],
    [{ a: null, b: 2 }, ['?b=2', undefined, '{"a":null,"list":[null,1],"text":"[]"}']],
    [{ 'a?': 'y', b: 2 }, ['?a=y&b=2', 'v y', '{"a":"y","list":["y",1],"text":"[y]"}']],
  ])('is filled or left out for %j', (payload, expected) => {
    expect(parts(prepared(settings, payload))).toEqual(expected);
  });

  it('is still needed in a path', () => {
    expect(() => prepared({ url: 'https://api.example.com/things/{{payload.id?}}' }, {})).toThrow('missing');
  });
});

describe('a key in the body', () => {
  it('is added to the payload, whose digits are kept', () => {
    const input = { ...inputOf({}), payload: '{"id":9007199254740993}' };
    const { body } = prepareCall(targetOf({ idempotencyField: 'meta.key' }), input);
    expect(body).toBe('{"id":9007199254740993,"meta":{"key":"k1"}}');
  });

  it("stays the sender's own until the item needs a new key", () => {
    const bodies = [true, false].map(
      (isFirstKey) => prepared({ idempotencyField: 'key' }, { key: 'own' }, { isFirstKey }).body,
    );
    expect(bodies).toEqual(['{"key":"own"}', '{"key":"k1"}']);
  });
});

describe('a signature', () => {
  it('covers the bytes that arrive, of a call and of its verify request', async () => {
    const { url, requests } = await serve(json(200, { id: 1 }));
    const headers = { 'X-Sig': 't={{timestamp}},v1={{signature}}' };
    const hmac = { secret: 'hush-hush-1', content: '{{timestamp}}.{{method}}.{{path}}.{{body}}', headers };
    const target = targetOf({ url: `${url}/a?b=1`, hmac, verify: { url: `${url}/found` } });
    await sendCall(prepareCall(target, inputOf({ name: 'ü{{body}}' })), target, []);
    await verifyCall(target, inputOf({}), []);
    expect(requests).toHaveLength(2);
    for (const { method, url: path, body, headers } of requests) {
      const [, time, signature] = /t=(\d+),v1=(.*)/.exec(headers['x-sig'] as string) ?? [];
      expect(signature).toBe(
        createHmac('sha256', 'hush-hush-1').update(`${time}.${method}.${path}.${body}`).digest('hex'),
      );
    }
  });

  it('can be that of Standard Webhooks, with the time of sending', () => {
    const secret = `whsec_${Buffer.from('0123456789abcdef01234567').toString('base64')}`;
    const headers = {
      'webhook-id': '{{id}}',
      'webhook-timestamp': '{{timestamp}}',
      'webhook-signature': 'v1,{{signature}}',
    };
    const content = '{{id}}.{{timestamp}}.{{body}}';
    const call = prepared(
      { hmac: { secret, secretEncoding: 'base64', encoding: 'base64', content, headers } },
      { a: 1 },
    );
    const check = (now: number) => new Webhook(secret).verify(call.body as string, call.sign?.(call, now) ?? {});
    expect(check(Date.now())).toEqual({ a: 1 });
    expect(() => check(Date.now() - 3_600_000)).toThrow('too old');
  });

  const keys = { accessKeyId: 'AKIDEXAMPLE', secretAccessKey: 'wJalrXUtnFEMI/K7MDENG+bPxRfiCYEXAMPLEKEY' };

  it("for AWS is that of the case get-vanilla in AWS's test suite", () => {
    const aws = { ...keys, region: 'us-east-1', service: 'service' };
    const call = prepared({ url: 'https://example.amazonaws.com/', method: 'GET', aws }, {});
    expect(call.sign?.({ ...call, headers: {} }, Date.parse('2015-08-30T12:36:00Z')).authorization).toBe(
      'AWS4-HMAC-SHA256 Credential=AKIDEXAMPLE/20150830/us-east-1/service/aws4_request, SignedHeaders=host;x-amz-date, ' +
        'Signature=5fa00fa31553b73ebf1942676e86291e8372ff2a2260956d9b8aae1d763fbf31',
    );
  });

  it("for S3 arrives with the body's hash and the session's token", async () => {
    const { url, requests } = await serve();
    const aws = { ...keys, region: 'eu-west-1', service: 's3', sessionToken: 'session' };
    const target = targetOf({ url: `${url}/bucket/a`, method: 'PUT', encoding: 'text', aws });
    await sendCall(prepareCall(target, inputOf('ü')), target, []);
    expect(requests[0]?.headers).toMatchObject({
      authorization: expect.stringContaining('/eu-west-1/s3/aws4_request'),
      'x-amz-content-sha256': createHash('sha256').update('ü').digest('hex'),
      'x-amz-security-token': 'session',
    });
  });
});

describe('OAuth', () => {
  const client = { tokenUrl: 'https://login.example.com/token', clientId: 'app' };
  const grantOf = (settings: object) =>
    targetOf({ oauth2: { ...client, ...settings } }).oauth2 as NonNullable<Target['oauth2']>;

  it('puts the token into the header that the target wants', () => {
    const sent = (more: object) => prepared({ oauth2: { ...client, ...more } }, {}, { accessToken: 'tok' }).headers;
    expect(sent({ header: 'X-Shopify-Access-Token' })).toMatchObject({ 'x-shopify-access-token': 'tok' });
    expect(sent({ header: 'X-Shopify-Access-Token' }).authorization).toBeUndefined();
    expect(sent({ scheme: 'Zoho-oauthtoken' }).authorization).toBe('Zoho-oauthtoken tok');
  });

  it('asks for another grant, with more parameters', async () => {
    const { url, requests } = await serve(json(200, { access_token: 'a' }));
    const zoom = { tokenUrl: url, clientSecret: 's', grant: 'account_credentials', params: { account_id: 7 } };
    await requestToken(grantOf(zoom), undefined);
    await requestToken(grantOf({ ...zoom, encoding: 'json' }), undefined);
    expect(requests.map(({ body }) => body)).toEqual([
      'grant_type=account_credentials&account_id=7',
      '{"grant_type":"account_credentials","account_id":"7"}',
    ]);
  });

  it('signs a JWT assertion, and needs a person for a key that is none', async () => {
    const { url, requests } = await serve(json(200, { access_token: 'a' }));
    const pair = generateKeyPairSync('rsa', { modulusLength: 2048 });
    const privateKey = pair.privateKey.export({ type: 'pkcs8', format: 'pem' });
    await requestToken(
      grantOf({ tokenUrl: url, scope: 'w', assertion: { privateKey, claims: { sub: 'me' } } }),
      undefined,
    );
    const form = new URLSearchParams(requests[0]?.body);
    const [head, claims = '', signature = ''] = form.get('assertion')?.split('.') ?? [];
    expect(form.get('grant_type')).toBe('urn:ietf:params:oauth:grant-type:jwt-bearer');
    expect(createVerify('sha256').update(`${head}.${claims}`).verify(pair.publicKey, signature, 'base64url')).toBe(
      true,
    );
    expect(JSON.parse(Buffer.from(claims, 'base64url').toString())).toMatchObject({
      iss: 'app',
      aud: url,
      scope: 'w',
      sub: 'me',
    });
    const broken = grantOf({ tokenUrl: url, assertion: { privateKey: 'no key' } });
    expect(await requestToken(broken, undefined)).toMatchObject({ kind: 'revoked' });
  });

  it.each([
    [400, 'invalid_grant', 'token request is already being processed', 'failed'],
    [400, 'invalid_grant', 'login rate exceeded', 'failed'],
    [400, 'unknown_error', 'retry your request', 'failed'],
    [400, 'temporarily_unavailable', undefined, 'failed'],
    [400, 'invalid_grant', 'expired access/refresh token', 'revoked'],
    [400, 'inactive_user', 'user is inactive', 'revoked'],
    [400, 'inactive_org', undefined, 'revoked'],
    [400, 'invalid_client_id', 'client identifier invalid', 'revoked'],
  ])('takes %i %s, %s, as %s', async (status, error, error_description, kind) => {
    const { url } = await serve(json(status, { error, error_description }));
    expect(await requestToken(grantOf({ tokenUrl: url }), 'refresh')).toMatchObject({ kind });
  });
});

it.each([
  [{ encoding: 'xml', body: { a: 1 } }, 'body: must be a string'],
  [{ encoding: 'text', idempotencyField: 'key' }, 'idempotencyField: needs a body with fields'],
  [{ verify: { url: 'https://api.example.com/things?ref={{payload.ref?}}' } }, 'would find any record'],
  [{ hmac: { secret: 's', headers: { 'X-Time': '{{timestamp}}' } } }, 'holds {{signature}}'],
  [{ hmac: { secret: '{{payload.secret}}' } }, 'hmac.secret: has {{payload.secret}}'],
  [{ headers: { 'X-All': '{{secrets}}' } }, 'must name one secret'],
  [{ headers: { 'X-Key': '{{secrets.crm?}}' } }, 'cannot be optional'],
  [{ url: 'https://{{tenant}}.example.com/' }, 'may not choose the host'],
])('the config refuses %j', (settings, message) => {
  expect(() => targetOf(settings)).toThrow(message);
});

it("a secret may name a tenant's host, and no more than that", () => {
  const target = targetOf({ url: 'https://{{secrets.shop}}.example.com/a' });
  const urlFor = (shop: string) => prepareCall(target, { ...inputOf({}), scope: { secrets: { shop } } }).url;
  expect(urlFor('acme')).toBe('https://acme.example.com/a');
  expect(target.route.address).not.toBe('');
  expect(() => urlFor('other.test/')).toThrow('not a host name');
});

it("a secret in the URL's password goes with the call and its verify request, and is no part of the question", async () => {
  const { url, requests } = await serve(json(200, [{ id: 1, ref: 'a', key: 'other' }]));
  const verify = { url: `${url}/things?ref={{payload.ref}}&key={{secrets.key}}` };
  const target = targetOf({ url: `${url.replace('//', '//me:{{secrets.key}}@')}/things`, verify });
  const input = { ...inputOf({ ref: 'a' }), scope: { payload: { ref: 'a' }, secrets: { key: 'p@ss/1' } } };
  await sendCall(prepareCall(target, input), target, []);
  expect(await verifyCall(target, input, [])).toMatchObject({ answer: 'happened' });
  expect(requests.map(({ headers }) => headers.authorization)).toEqual(Array(2).fill(`Basic ${btoa('me:p@ss/1')}`));
});
