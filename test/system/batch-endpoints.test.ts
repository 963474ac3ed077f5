import { describe, expect, it } from 'vitest';
import { asBatchEndpoint } from '../support/batch-api.js';
import { HUNG_UP, invalid, UNAVAILABLE } from '../support/errors.js';
import { startStepped } from '../support/stepped.js';

const BATCH = { size: 4, items: 'records', results: 'results' };
const VERIFY = { url: 'crm/verify/{{payload.ref}}', delay: '0s' };
const BAD_EMAIL = {
  success: false,
  errors: [{ statusCode: 'INVALID_EMAIL_ADDRESS', message: 'Invalid email address' }],
};
const RESET = { connection: 'reset' } as const;

async function start(target: Record<string, unknown> = {}, batch: object = {}, more: object = {}) {
  const settings = { targets: { crm: { url: 'crm', batch: { ...BATCH, ...batch }, ...target } }, ...more };
  const stepped = await startStepped(settings);
  const { service } = stepped;
  const crm = asBatchEndpoint(stepped.endpoint('crm'), { keepsKeys: target.idempotency === 'key' });
  const ids: Record<string, string> = {};
  const views = () => Promise.all(Object.values(ids).map((id) => service.get(id)));
  return {
    ...stepped,
    crm,
    ids,
    views,
    async post(refs: string, payload: (ref: string) => object = () => ({}), error: unknown = UNAVAILABLE, rest = {}) {
      for (const ref of refs) ids[ref] = await stepped.fail('crm', error, { ref, ...payload(ref) }, rest);
    },
    /** A letter for each item: recovered, waiting for a person, the same and marked, or anything else. */
    async endings(seconds = 90) {
      await stepped.run(seconds);
      const letterOf = ({ status, marked }) =>
        status === 'recovered' ? 'r' : status === 'awaiting_approval' ? (marked ? 'M' : 'w') : `(${status})`;
      return (await views()).map(letterOf).join('');
    },
    /** Runs until the item that makes the next call is about to. */
    async untilLeader() {
      for (;;) {
        const due = await service.dispatch();
        for (const run of due) {
          const wasHeld = run.step?.kind === 'hold';
          await service.step(run);
          if (wasHeld && run.step?.kind === 'deliver') return run;
        }
        if (due.length === 0) service.pass(1000);
      }
    },
    once(answer: object) {
      const usual = crm.reply;
      crm.reply = () => {
        crm.reply = usual;
        return answer;
      };
    },
  };
}

describe('a batch endpoint', () => {
  it('gets waiting items together, in one call against its rate limit', async () => {
    const { post, crm, endings, views } = await start({ rateLimit: { requests: 1, per: '1m' } });
    await post('abcdefghij');
    expect(await endings(30)).toMatch(/^r{4}(\(recovering\)){6}$/);
    expect(await endings(130)).toBe('r'.repeat(10));
    expect(crm.sent()).toEqual(['abcd', 'efgh', 'ij']);
    expect((await views()).map(({ attempts }) => attempts.map(({ reply }) => (reply as { id: string }).id))).toEqual(
      [...'abcdefghij'].map((ref) => [`id-${ref}`]),
    );
  });

  it('gets each item through the body template, inside the envelope, with its digits', async () => {
    const batch = { envelope: { typecast: true, key: '{{key}}' } };
    const { service, crm, run } = await start({ body: { fields: '{{payload}}' } }, batch);
    const report = '{"source":"a","target":"crm","error":{"status":503},"payload":{"n":9007199254740993}}';
    await service.ok('POST', '/v1/failures', report);
    await run(20);
    expect(crm.calls[0].text).toBe(
      `{"typecast":true,"key":"${crm.calls[0].key}","records":[{"fields":{"n":9007199254740993}}]}`,
    );
  });

  it('refuses one item, which alone goes to a person', async () => {
    const { post, crm, endings, views } = await start();
    crm.refuse = ({ ref }) => (ref === 'b' ? BAD_EMAIL : undefined);
    await post('abc');
    expect(await endings()).toBe('rwr');
    expect((await views())[1].category).toBe('validation');
  });

  it('refuses a whole batch, which is halved down to the culprit at no cost to the others', async () => {
    const { post, crm, endings } = await start({}, { size: 8 }, { retry: { maxAttempts: 1, baseDelay: '1s' } });
    crm.turnAway = (records) => (records.some(({ ref }) => ref === 'c') ? invalid('email', 'is invalid') : undefined);
    await post('abcdefgh');
    expect(await endings()).toBe('rrwrrrrr');
    expect(crm.calls).toHaveLength(7);
    expect(crm.stored.toSorted().join('')).toBe('abdefgh');
    expect(new Set(crm.calls.map(({ key }) => key)).size).toBe(7);
  });

  it('is down, which counts once against its breaker and splits nothing', async () => {
    const { post, crm, endings, service, run } = await start({ breaker: { failures: 2, cooldown: '1h' } });
    crm.turnAway = () => (crm.calls.length === 1 ? { status: 503 } : undefined);
    await post('abcd');
    await run(10);
    expect(await endings()).toBe('rrrr');
    expect(crm.sent().map(({ length }) => length)).toEqual([4, 4]);
    expect(service.logs.join()).not.toContain('is down');
  });

  it('is probed with one item while its breaker is open', async () => {
    const { post, crm, endings } = await start({ breaker: { failures: 1, cooldown: '30s' } });
    crm.turnAway = () => (crm.calls.length === 1 ? { status: 503 } : undefined);
    await post('abcd');
    expect(await endings()).toBe('rrrr');
    expect(crm.sent().map(({ length }) => length)).toEqual([4, 1, 3]);
  });

  it('throttles one item, which holds back the next call', async () => {
    const { post, crm, endings } = await start({}, { size: 2 });
    const throttled = {
      status: 429,
      headers: { 'Retry-After': '120' },
      body: { error: { message: 'Too many requests' } },
    };
    crm.refuse = ({ ref }) => (ref === 'b' && crm.calls.length === 1 ? throttled : undefined);
    await post('ab');
    await endings(20);
    await post('cd');
    expect(await endings(60)).toMatch(/^r(\(recovering\)){3}$/);
    expect(await endings(120)).toBe('rrrr');
  });

  it('rolls back for one item, and gets the others again', async () => {
    const { post, crm, endings } = await start();
    const errors = [{ statusCode: 'ALL_OR_NONE_OPERATION_ROLLED_BACK', message: 'Record rolled back', fields: [] }];
    const resultOf = ({ ref }) => (ref === 'b' ? BAD_EMAIL : { id: `001${ref}`, success: false, errors });
    crm.turnAway = (records) =>
      records.some(({ ref }) => ref === 'b') ? { body: { results: records.map(resultOf) } } : undefined;
    await post('abcd');
    expect(await endings()).toBe('rwrr');
    expect(crm.stored.toSorted().join('')).toBe('acd');
    expect(crm.calls).toHaveLength(2);
  });

  it('crashes on one item, which ends up alone', async () => {
    const retry = { maxAttempts: 5, baseDelay: '1s', maxDelay: '1s' };
    const { post, crm, endings } = await start({ idempotency: 'safe', breaker: { failures: 20 } }, {}, { retry });
    crm.turnAway = (records) => (records.some(({ ref }) => ref === 'b') ? { status: 500 } : undefined);
    await post('abcd');
    expect(await endings(120)).toBe('rMrr');
  });

  it('is not called while it is paused, though items have gathered', async () => {
    const { post, crm, endings, service, untilLeader } = await start();
    await post('abc');
    await untilLeader();
    await service.ok('POST', '/v1/targets/crm/pause');
    await post('d');
    await endings();
    expect(crm.calls).toEqual([]);
    await service.ok('POST', '/v1/targets/crm/resume');
    expect(await endings(20)).toBe('rrrr');
    expect(crm.calls).toHaveLength(1);
  });
});

describe('a batch of unknown outcome', () => {
  it('marks all its items', async () => {
    const { post, crm, endings, once } = await start();
    once(RESET);
    await post('abc');
    expect(await endings()).toBe('MMM');
    expect(crm.calls).toHaveLength(1);
  });

  it('is settled item by item by the verify request, as are results that are short', async () => {
    const { post, crm, endings, once } = await start({ verify: VERIFY });
    crm.refuse = ({ ref }) => (ref === 'b' && crm.calls.length === 1 ? {} : undefined);
    once({ body: { results: [{ id: 1 }, { id: 2 }] } });
    await post('abc');
    expect(await endings()).toBe('rrr');
    expect(crm.sent()).toEqual(['abc', 'b']);
  });

  it('is not verified by a key that was never sent', async () => {
    const { post, endings, once } = await start({ verify: { url: 'crm/verify/{{key}}', delay: '0s' } });
    once(RESET);
    await post('ab');
    expect(await endings()).toBe('MM');
  });

  it('is repeated under its key as it was, with no newcomer', async () => {
    const { post, crm, endings, once, run } = await start({ idempotency: 'key' });
    once(RESET);
    await post('abc');
    while (crm.calls.length === 0) await run(10);
    await post('d');
    expect(await endings()).toBe('rrrr');
    const [first, ...later] = crm.calls;
    expect(later.filter(({ key }) => key === first.key).map(({ text }) => text)).toEqual([first.text]);
    expect(crm.stored.join('')).toBe('abcd');
  });

  it.each(['an item is dismissed', 'the target takes batches no more'])('is not repeated once %s', async (change) => {
    const { post, crm, endings, once, service, ids, untilLeader, restart } = await start({ idempotency: 'key' });
    once(RESET);
    await post('abc');
    await service.step(await untilLeader());
    if (change.includes('dismissed')) await service.decide(ids.c, 'dismiss');
    else await restart({ targets: { crm: { url: 'crm', idempotency: 'key' } } });
    expect(await endings()).toMatch(/^MM(M|\(dismissed\))$/);
    expect(crm.calls).toHaveLength(1);
  });

  it('is not split where its repeat is refused', async () => {
    const { post, crm, endings, once } = await start({ idempotency: 'key' });
    once(RESET);
    crm.turnAway = () => (crm.calls.length === 2 ? { status: 409, body: { message: 'It already exists' } } : undefined);
    await post('ab');
    expect(await endings()).toBe('MM');
    expect(crm.calls).toHaveLength(2);
  });

  it("of the sender's own is repeated alone, under the sender's key", async () => {
    const { post, crm, endings } = await start({ idempotency: 'key' });
    await post('a', undefined, HUNG_UP, { idempotencyKey: 'mine' });
    await post('bc');
    expect(await endings()).toBe('rrr');
    expect(crm.sent()[crm.calls.findIndex(({ key }) => key === 'mine')]).toBe('a');
  });
});

describe('a worker that stops with a batch', () => {
  it('leaves every item marked when it dies after the call, and the late results count when it thaws', async () => {
    const { post, crm, endings, service, untilLeader } = await start();
    await post('abc');
    const thaw = await service.freeze(await untilLeader(), 'after the call');
    expect(await endings()).toBe('MMM');
    await thaw();
    expect(await endings(10)).toBe('rrr');
    expect(crm.calls).toHaveLength(1);
  });

  it('sends nothing when it thaws too late, and another worker repeats the batch under its key', async () => {
    const { post, crm, endings, service, untilLeader } = await start({ idempotency: 'key' });
    await post('abc');
    const thaw = await service.freeze(await untilLeader(), 'before the call');
    expect(await endings()).toBe('rrr');
    await thaw();
    expect(crm.sent()).toEqual(['abc']);
  });
});

describe('items that', () => {
  it('change one entity go in separate calls, in order', async () => {
    const { post, crm, endings } = await start({ entityKey: 'contact', ordered: true });
    await post('abc', (ref) => ({ contact: ref === 'b' ? 2 : 1 }));
    expect(await endings()).toBe('rrr');
    expect(crm.sent()).toEqual(['ab', 'c']);
  });

  it.each([
    ['URL', { url: 'crm/{{payload.base}}' }, {}],
    ['header', { headers: { 'x-base': '{{payload.base}}' } }, {}],
  ])('fill the %s differently go in separate calls', async (_, target, batch) => {
    const { post, crm, endings } = await start(target, batch);
    await post('abcd', (ref) => ({ base: 'ac'.includes(ref) ? 1 : 2 }));
    expect(await endings()).toBe('rrrr');
    expect(crm.sent().toSorted()).toEqual(['ac', 'bd']);
  });

  it("belong to different tenants go in separate calls, each with its tenant's secret", async () => {
    const { post, crm, endings, service } = await start({ headers: { authorization: 'Bearer {{secrets.crm}}' } });
    for (const tenant of ['north', 'south'])
      await service.ok('POST', '/v1/secrets/crm', { tenant, value: `token-of-${tenant}` });
    const tenants = { a: 'north', b: 'south', c: 'north', d: 'south', e: 'west', f: 'north' };
    for (const [ref, tenant] of Object.entries(tenants)) await post(ref, undefined, UNAVAILABLE, { tenant });
    expect(await endings()).toBe('rrrrwr');
    const calls = crm.sent().map((refs, place) => `${refs} ${crm.calls[place].headers.authorization}`);
    expect(calls.toSorted()).toEqual(['acf Bearer token-of-north', 'bd Bearer token-of-south']);
  });

  it('are approved together go together', async () => {
    const { post, crm, endings, service, views } = await start({ mode: 'approve' });
    await post('abcdef');
    expect(await endings(10)).toBe('wwwwww');
    await service.decide((await views())[0].incidentId as string, 'approve');
    expect(await endings(30)).toBe('rrrrrr');
    expect(crm.calls).toHaveLength(2);
  });

  it('share an id go in separate calls, and one that has none goes to a person', async () => {
    const { post, crm, endings } = await start({}, { id: 'sku' });
    crm.reply = () => ({ body: { results: crm.calls.at(-1)?.body.records } });
    await post('abcd', (ref) => ({ sku: { a: 1, b: 1, c: 2 }[ref] }));
    expect(await endings()).toBe('rrrw');
    expect(crm.sent()).toEqual(['ac', 'b']);
  });

  it('need a new repair wait for its trial on one, and then go together', async () => {
    const { post, crm, endings } = await start();
    await post('abcd', () => ({ seats: '2' }), invalid('seats', 'must be an integer'));
    expect(await endings()).toBe('rrrr');
    expect(crm.sent().map(({ length }) => length)).toEqual([1, 3]);
  });

  it('are faulted by their place in the request are repaired', async () => {
    const { post, crm, endings } = await start();
    crm.turnAway = (records) => {
      const place = records.findIndex(({ seats }) => typeof seats === 'string');
      return place < 0 ? undefined : invalid(`records[${place}].seats`, 'must be an integer');
    };
    await post('ab', (ref) => ({ seats: ref === 'b' ? '2' : 2 }));
    expect(await endings()).toBe('rr');
  });

  it("are steps of sagas each hand their own result to the saga's next step", async () => {
    const { endpoint, fail, run } = await startStepped({
      targets: {
        crm: { url: 'crm', batch: BATCH },
        ship: { url: 'ship', body: { ref: '{{payload.ref}}', contact: '{{results.save.id}}' } },
      },
      sagas: {
        order: {
          steps: [
            { name: 'save', target: 'crm' },
            { name: 'ship', target: 'ship' },
          ],
        },
      },
    });
    const [crm, ship] = [asBatchEndpoint(endpoint('crm')), endpoint('ship')];
    for (const ref of 'ab')
      await fail(undefined, UNAVAILABLE, { ref }, { saga: { name: 'order', failedStep: 'save', completed: [] } });
    await run();
    expect(crm.sent()).toEqual(['ab']);
    expect(ship.effects.map(({ body }) => `${body.ref} ${body.contact}`).toSorted()).toEqual(['a id-a', 'b id-b']);
  });
});
