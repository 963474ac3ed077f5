import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import type { Report } from '../../../src/domain/failure.js';
import type { Hints } from '../../../src/domain/intake/read-report.js';
import { IntakeError, MAX_ITEM_BYTES } from '../../../src/domain/intake/refusals.js';
import { parseJson, stringifyJson } from '../../../src/domain/json/text.js';
import { MASK } from '../../../src/domain/mask/mask.js';
import { readReport } from '../../support/reports.js';

const TRACE = '00-0af7651916cd43dd8448eb211c80319c-b7ad6b7169203331-01';
const item = (fields: object): string => JSON.stringify({ source: 's', error: 'e', ...fields });
const read = (fields: object, hints: Hints = {}): Report => readReport(item(fields), hints);
const withPayload = (text: string): string => `{"source":"s","error":"e","payload": ${text} }`;

function refusal(text: string, hints: Hints = {}): IntakeError {
  try {
    readReport(text, hints);
  } catch (error) {
    if (error instanceof IntakeError) return error;
    throw error;
  }
  throw new Error('The item was accepted');
}

describe('the native shape', () => {
  it('needs only a source and an error, and ignores unknown and null fields', () => {
    const report = read({ extra: 1, target: null, saga: null, callbackUrl: '', occurredAt: null, traceparent: 'junk' });
    expect(report).toStrictEqual({ source: 's', error: { message: 'e' } });
  });

  it('reads every field', () => {
    const fields = {
      target: 'crm',
      idempotencyKey: 'k',
      entityKey: 'contact-17',
      correlationId: 'c',
      traceparent: TRACE,
      callbackUrl: 'https://app.example/recovered?token=abc',
      saga: { name: 'order', failedStep: 'ship', completed: [{ step: 'charge', result: { token: 'abc' } }] },
    };
    expect(read(fields)).toStrictEqual({ source: 's', error: { message: 'e' }, ...fields });
  });

  it.each([
    'null',
    '"text"',
    '{ "b": 1.50, "2": 9007199254740993,\n"b": "\\u00e9" }',
    '{"__proto__":"\\u0000\\ud800"}',
  ])('keeps the payload %s as it was written', (text) => expect(readReport(withPayload(text), {}).payload).toBe(text));

  it('keeps the digits of numeric keys and saga results', () => {
    const id = '9007199254740993';
    const saga = `{"name":"o","completed":[{"step":"a","result":${id}}]}`;
    const report = readReport(`{"source":"s","error":"e","idempotencyKey":${id},"entityKey":7,"saga":${saga}}`, {});
    expect([report.idempotencyKey, report.entityKey, stringifyJson(report.saga)]).toEqual([id, '7', saga]);
  });

  it.each(['2026-01-31T10:30:00+01:00', '2026-01-31T09:30:00.000000Z', 1769851800, 1769851800000, '1769851800'])(
    'reads the time %j',
    (time) => expect(read({ expiresAt: time }).expiresAt).toBe(Date.UTC(2026, 0, 31, 9, 30)),
  );

  it('replaces NUL and lone surrogates in names only', () => {
    const odd = 'a\0\uD800';
    expect(read({ source: odd, error: odd, idempotencyKey: odd, saga: { name: odd } })).toEqual({
      source: 'a\uFFFD\uFFFD',
      error: { message: odd },
      idempotencyKey: odd,
      saga: { name: 'a\uFFFD\uFFFD', completed: [] },
    });
  });
});

describe('hints', () => {
  const hints = { source: 'hs', target: 'ht', idempotencyKey: 'hk', correlationId: 'hc', traceparent: TRACE };

  it('fill what a body lacks, and override nothing', () => {
    expect(read({ source: null, payload: 1 }, hints)).toMatchObject(hints);
    const own = { source: 's', target: 't', idempotencyKey: '0', correlationId: 'c' };
    expect(read({ ...own, payload: 1 }, hints)).toMatchObject(own);
  });

  it('alone route a bare item, whose own fields are payload', () => {
    const text = '{"source":"web", "target":7,"saga":1,"id":9007199254740993,"error":"e","details":{"status":"500"}}';
    expect(readReport(text, { source: 'hs' })).toStrictEqual({
      source: 'hs',
      payload: '{"source":"web","target":7,"saga":1,"id":9007199254740993}',
      error: { message: 'e' },
      n8n: { report: 'item' },
    });
  });
});

describe('bad input', () => {
  it.each<[string, object, string]>([
    ['source', { source: undefined }, 'is required'],
    ['source', { source: 5 }, 'must be a string'],
    ['source', { source: ' ' }, 'must not be blank'],
    ['target', { target: 'hunter2'.repeat(30) }, 'at most 200'],
    ['error', { error: undefined }, 'is required'],
    ['error', { error: 5 }, 'wrong type'],
    ['idempotencyKey', { idempotencyKey: ['hunter2'] }, 'a string or a number'],
    ['occurredAt', { occurredAt: '2026-01-31T09:30:00' }, 'with an offset'],
    ['expiresAt', { expiresAt: '2026-02-30T09:30:00Z' }, 'ISO 8601'],
    ['expiresAt', { expiresAt: 1e18 }, 'epoch'],
    ['callbackUrl', { callbackUrl: 'file:///hunter2' }, 'http or https'],
    ['callbackUrl', { callbackUrl: 'https://a:hunter2@app.example' }, 'user name or password'],
    ['saga', { saga: 'order' }, 'must be an object'],
    ['saga.completed', { saga: { name: 'o', completed: Array(1001).fill(1) } }, 'at most 1000'],
    ['saga.name', { saga: {} }, 'is required'],
    ['saga.completed[1].step', { saga: { name: 'o', completed: [{ step: 'a' }, {}] } }, 'is required'],
  ])('names %s in %j', (field, fields, cause) => {
    const error = refusal(item(fields));
    expect(error).toMatchObject({ status: 400, field });
    expect(error.message).toContain(`${field} `);
    expect(error.message).toContain(cause);
    expect(error.message).not.toContain('hunter2');
  });

  it.each(['', '[]', '"a"', 'null', '1.0', '{"password": hunter2}'])('refuses %j', (text) => {
    expect(refusal(text).message).toMatch(/^The item (?!.*hunter2)/);
  });

  it('counts size in bytes, up to the limit exactly', () => {
    const room = MAX_ITEM_BYTES - withPayload('""').length;
    expect(readReport(withPayload(`"${'a'.repeat(room)}"`), {}).payload).toHaveLength(room + 2);
    expect(refusal(withPayload(`"é${'a'.repeat(room - 1)}"`)).status).toBe(413);
  });

  it('counts nesting on the item as posted', () => {
    const nested = (depth: number): string => '['.repeat(depth) + ']'.repeat(depth);
    expect(readReport(withPayload(nested(63)), {}).payload).toBe(nested(63));
    expect(refusal(withPayload(nested(64))).message).toContain('nested more than 64');
  });

  it('throws nothing but an IntakeError, and returns only what can be stored and parsed again', () => {
    const key = fc.constantFrom(
      ...`source error payload saga name completed step execution trigger workflow id context request body headers uri
      failure executionId input details httpCode options callbackUrl expiresAt __proto__ password`.split(/\s+/),
    );
    const { tree } = fc.letrec<{ tree: unknown }>((tie) => ({
      tree: fc.oneof({ maxDepth: 4 }, fc.jsonValue({ maxDepth: 1 }), fc.dictionary(key, tie('tree'), { maxKeys: 5 })),
    }));
    fc.assert(
      fc.property(fc.dictionary(key, tree), fc.constantFrom({}, { source: 's' }), (body, hints) => {
        try {
          const report = readReport(JSON.stringify(body), hints);
          parseJson(report.payload ?? 'null');
          parseJson(stringifyJson(report.error));
        } catch (error) {
          if (!(error instanceof IntakeError)) throw error;
        }
      }),
      { seed: 7, numRuns: 3000 },
    );
  });
});

describe('the error', () => {
  it("loses echoes of the payload's and the request's secrets", () => {
    const error = {
      message: 'No user with hunter2, crm-k3y-value or t0ken-value',
      options: { headers: { 'X-Crm-Key': 'crm-k3y-value', authorization: 'Bearer t0ken-value' } },
    };
    expect(read({ payload: { password: 'hunter2' }, error }).error).toEqual({
      message: `No user with ${MASK}, ${MASK} or ${MASK}`,
    });
  });

  it('is bounded, and keeps its evidence', () => {
    const many = Object.fromEntries(Array.from({ length: 2000 }, (_, index) => [`x-${index}`, 'v'.repeat(100)]));
    const { error } = read({
      error: {
        message: `Traceback ${'line\n'.repeat(20_000)} KeyError`,
        headers: { ...many, 'Retry-After': '17' },
        body: { ...many, errors: [{ field: 'email' }] },
      },
    });
    expect(stringifyJson(error).length).toBeLessThan(50_000);
    expect(error.message).toMatch(/^Traceback.*KeyError$/s);
    expect(error).toMatchObject({ headers: { 'retry-after': '17' }, body: { errors: [{ field: 'email' }] } });
  });

  it('stays within the nesting limit when its body was JSON text', () => {
    const { error } = read({ error: { body: '['.repeat(64) + ']'.repeat(64) } });
    expect(() => parseJson(stringifyJson(error))).not.toThrow();
  });
});
