import type { ServerResponse } from 'node:http';
import { gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { parse } from 'yaml';
import { targetSchema } from '../../src/config/target.js';
import { classify } from '../../src/domain/classify/classify.js';
import { parseJson } from '../../src/domain/json/text.js';
import { type CallContext, type CallResult, sendCall } from '../../src/services/targets/call.js';
import { prepareCall } from '../../src/services/targets/prepare.js';
import { verifyCall } from '../../src/services/targets/verify.js';
import { json, serve } from './loopback.js';

type Respond = (response: ServerResponse) => void;

const payload = '{"invoice":"A-17","amount":5}';
const input = { payload, scope: { payload: parseJson(payload), key: 'k1' }, key: 'k1' };
const text =
  (body: string | Buffer, headers = {}): Respond =>
  (response) =>
    response.writeHead(200, headers).end(body);

async function call(respond: Respond, config = {}, context?: CallContext, secrets: string[] = []): Promise<CallResult> {
  const target = targetSchema.parse({ url: (await serve(respond)).url, ...config });
  return sendCall(prepareCall(target, input), target, secrets, context);
}

async function verify(respond: Respond, found?: string) {
  const { url } = await serve(respond);
  return verifyCall(targetSchema.parse({ url, verify: { url, found } }), input, []);
}

const verdictOf = (result: CallResult) => (result.ok ? undefined : classify(result.error, { now: 0 }));

const UNREADABLE: [string, Respond][] = [
  ['over 1 MiB', json(200, { rows: Array(60_000).fill({ message: 'Rate limit reached' }) })],
  ['cut short', text('{"id":1,"rows":[')],
  ['a broken gzip', text(gzipSync('{"id":1}').subarray(0, 14), { 'content-encoding': 'gzip' })],
  ['a sign-in page', text('<!doctype html><title>Session expired</title>', { 'content-type': 'application/json' })],
];

describe('a call', () => {
  it.each(UNREADABLE)('has an unknown outcome when its reply is %s', async (_, respond) => {
    const result = await call(respond);
    expect(result).toMatchObject({
      ok: false,
      sent: true,
      unclear: { partial: false },
      error: { code: 'REPLY_UNCLEAR' },
    });
    expect(verdictOf(result)).toMatchObject({ action: 'escalate', outcome: 'unknown', alreadyExists: false });
  });

  it('has an unknown outcome when the connection drops in its reply', async () => {
    const result = await call((response) => response.writeHead(200).write('{"id":', () => response.destroy()));
    expect(verdictOf(result)).toMatchObject({ outcome: 'unknown' });
  });

  it('is delivered when the target echoes a body that reads like a refusal', async () => {
    const body = { success: false, message: 'Slow down' };
    expect(await call(json(200, body), { body })).toMatchObject({ ok: true });
  });

  it.each<[Respond, string]>([
    [json(200, { code: 88, msg: 'Too many requests' }), 'not_performed'],
    [text('<r><status>error</status><message>Too many requests</message></r>'), 'not_performed'],
    [json(200, { id: 4, job: 'a', status: 'rejected', error: 'Too many requests' }), 'unknown'],
    [json(200, [{ id: 1 }, { error: 'Too many requests' }]), 'unknown'],
  ])('counts as not performed only where the reply leaves no room for work (%#)', async (respond, outcome) => {
    expect(verdictOf(await call(respond))).toMatchObject({ outcome });
  });

  it('meets the reported error again', async () => {
    const knownErrors = [{ message: 'Too many requests', status: 429 }];
    const result = await call(json(200, { message: 'Too many requests' }), {}, { knownErrors });
    expect(result).not.toHaveProperty('unclear');
    expect(verdictOf(result)).toMatchObject({ category: 'rate_limit', action: 'retry', outcome: 'not_performed' });
  });

  it.each([json(200, { head: { code: 7310 } }), text('<r status="12"/>'), text('Gebucht'), text('<p>Thank you!</p>')])(
    'is delivered under the success line that its unclear reply suggests (%#)',
    async (respond) => {
      const result = await call(respond);
      const suggestion = (!result.ok && result.unclear?.suggestion) || '';
      expect(suggestion).toMatch(/^success: /);
      expect(await call(respond, parse(suggestion))).toMatchObject({ ok: true });
    },
  );

  it('suggests no line that holds a secret', async () => {
    const result = await call(text('Gebucht walrusheron'), {}, {}, ['walrusheron']);
    expect(result).toHaveProperty('unclear');
    expect(JSON.stringify(result)).not.toContain('walrusheron');
  });
});

describe('a verify request', () => {
  const ours = { id: 1, invoice: 'A-17', amount: 5 };
  const theirs = { id: 2, invoice: 'B-9', amount: 8 };

  it.each(UNREADABLE)('is unsure when its reply is %s', async (_, respond) => {
    expect(await verify(respond)).toMatchObject({ answer: 'unsure' });
  });

  it.each<[unknown, string | undefined, string]>([
    [{ id: 1, name: 'a', status: 'failed' }, undefined, 'unsure'],
    [{ data: { id: 1, name: 'a', status: 'declined' } }, undefined, 'unsure'],
    [{ code: 7310, msg: '记录不存在' }, undefined, 'unsure'],
    [[], undefined, 'unsure'],
    [{ success: false, data: [] }, 'data', 'unsure'],
    [{ data: [{ ...ours, status: 'failed' }] }, 'data.0.id', 'unsure'],
    [{ total: 1, data: [{ ...ours, status: 'failed' }] }, 'total', 'unsure'],
    [{ data: [{ ...ours, status: 'failed' }, theirs] }, 'data', 'unsure'],
    [{ data: [{ ...theirs, status: 'failed', error: 'No funds' }, ours] }, 'data', 'happened'],
    [
      {
        data: [
          { ...ours, status: 'failed' },
          { ...ours, id: 3 },
        ],
      },
      'data',
      'happened',
    ],
    [{ found: false }, 'found', 'not_happened'],
    [{ data: [], message: 'No records found' }, 'data', 'not_happened'],
  ])('reads %j with found: %s as %s', async (body, found, answer) => {
    expect(await verify(json(200, body), found)).toMatchObject({ answer });
  });

  it("hands on the call's own record", async () => {
    expect(await verify(json(200, { data: [theirs, ours] }), 'data')).toEqual({ answer: 'happened', body: ours });
  });
});
