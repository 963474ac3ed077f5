import sql from 'sql-template-tag';
import { Webhook } from 'standardwebhooks';
import { describe, expect, test } from 'vitest';
import { loadParts } from '../../src/features/index.js';
import { syncSchedules } from '../../src/workers/schedules.js';
import { FORBIDDEN, UNAVAILABLE } from '../support/errors.js';
import { startOAuthProvider } from '../support/oauth-provider.js';
import { useReprise } from '../support/reprise.js';
import { until } from '../support/until.js';

const reprise = useReprise({ workers: 2 });

async function oauthTarget(onFinished, options: { grant?: 'client'; seconds?: number; keepAlive?: string } = {}) {
  const provider = await startOAuthProvider({ accessTokenSeconds: options.seconds });
  onFinished(() => provider.close());
  const { tokenUrl, clientId, clientSecret } = provider;
  const refreshToken = options.grant ? undefined : await provider.newRefreshToken();
  const crm = reprise.target({
    oauth2: { tokenUrl, clientId, clientSecret, refreshToken, keepAlive: options.keepAlive },
  });
  const expired = { status: 401, body: { error: 'invalid_token', error_description: 'The access token expired' } };
  crm.always(async ({ headers }) =>
    (await provider.isValid(String(headers.authorization).slice(7))) ? undefined : expired,
  );
  const deliver = async (count: number) => {
    const ids = await reprise.postAll(
      Array.from({ length: count }, () => crm.failure({ status: 401, message: 'Token expired' })),
    );
    return Promise.all(ids.map((id) => reprise.settled(id)));
  };
  return { provider, crm, deliver };
}

describe.concurrent('an OAuth token', () => {
  test.for([undefined, 'client'] as const)(
    'is renewed once for all workers (grant: %s), and stored encrypted',
    async (grant, { onTestFinished }) => {
      const { provider, crm, deliver } = await oauthTarget(onTestFinished, { grant });
      for (const grants of [1, 2, 3]) {
        expect((await deliver(4)).map(({ status }) => status)).toEqual(Array(4).fill('recovered'));
        expect(provider.grants).toBe(grants);
        await provider.expireAccessTokens();
      }
      const stored = JSON.stringify([await reprise.deps.db.rows(sql`select * from credentials`), reprise.logs]);
      for (const { headers } of crm.calls) expect(stored).not.toContain(String(headers.authorization).slice(7));
    },
  );

  test('is renewed in approve mode too, once that is approved', async ({ onTestFinished }) => {
    const { provider, crm, deliver } = await oauthTarget(onTestFinished);
    await deliver(1);
    await provider.expireAccessTokens();
    reprise.configure({ sources: { [crm.name]: { target: crm.name, mode: 'approve' } } });
    const [{ id }] = await deliver(1);
    for (const status of ['awaiting_approval', 'recovered']) {
      await reprise.decide(id, 'approve');
      expect((await reprise.settled(id)).status).toBe(status);
    }
  });

  test('is renewed before it expires', async ({ onTestFinished }) => {
    const { provider, crm, deliver } = await oauthTarget(onTestFinished, { seconds: 2 });
    crm.always(undefined);
    await deliver(1);
    await until(async () => !(await provider.isValid(String(crm.calls[0].headers.authorization).slice(7))));
    await deliver(1);
    expect(crm.calls[1].headers.authorization).not.toBe(crm.calls[0].headers.authorization);
  });

  test('is kept alive by a Schedule while idle', async ({ onTestFinished }) => {
    const { provider, crm, deliver } = await oauthTarget(onTestFinished, { keepAlive: '2s' });
    const temporal = { client: reprise.temporal, taskQueue: reprise.taskQueue };
    const { config } = reprise.deps;
    await syncSchedules(
      { ...config, targets: new Map([...config.targets].filter(([name]) => name === crm.name)) },
      temporal,
      await loadParts('worker'),
    );
    await until(() => provider.grants >= 2);
    await reprise.temporal.schedule.getHandle(`${reprise.taskQueue}:token-${crm.name}`).delete();
    expect((await deliver(1))[0].status).toBe('recovered');
  });

  test('that is revoked parks the items under one critical incident, until a new one is supplied', async ({
    onTestFinished,
  }) => {
    const { provider, crm, deliver } = await oauthTarget(onTestFinished);
    await deliver(1);
    await provider.revokeAll();
    const parked = await deliver(4);
    expect(new Set(parked.map(({ status, incidentId }) => `${status} ${incidentId}`)).size).toBe(1);
    expect(await reprise.ok('GET', `/v1/incidents/${parked[0].incidentId}`)).toMatchObject({
      severity: 'critical',
      counts: { awaiting_approval: 4 },
    });
    const supply = (refreshToken: string) => reprise.request('POST', `/v1/targets/${crm.name}/token`, { refreshToken });
    expect((await supply('a-wrong-token')).status).toBe(409);
    expect((await supply(await provider.newRefreshToken())).body.credential).toBe('ok');
    await reprise.untilCount(`source=${crm.name}&status=recovered`, 5);
  });
});

describe('the sender', () => {
  const secret = `whsec_${Buffer.alloc(32, 7).toString('base64')}`;

  test("is told the outcome and the target's reply, signed, until it takes it", async () => {
    reprise.configure({ callbacks: { origins: reprise.api.url, secret } });
    const [crm, sender] = [reprise.target(), reprise.api.endpoint('sender').first({ status: 500 })];
    const traceparent = '00-0af7651916cd43dd8448eb211c80319c-b7ad6b7169203331-01';
    const id = await crm.fail(UNAVAILABLE, 1, { callbackUrl: sender.url, traceparent, correlationId: 'job-7' });
    await reprise.until(id, ({ callbacks }) => callbacks[0]?.state === 'delivered');
    const [first, second] = sender.calls;
    expect(second.headers['webhook-id']).toBe(first.headers['webhook-id']);
    expect(new Webhook(secret).verify(second.text, second.headers as never)).toMatchObject({
      type: 'failure.recovered',
      data: {
        id,
        status: 'recovered',
        correlationId: 'job-7',
        reply: { status: 200, body: { id: crm.effects[0].id } },
      },
    });
    for (const { headers } of [second, crm.calls[0]])
      expect(headers).toMatchObject({ traceparent, 'x-correlation-id': 'job-7' });
    expect(reprise.logs.map((line) => JSON.parse(line))).toContainEqual(
      expect.objectContaining({ failure: id, event: 'recovered', traceparent, correlationId: 'job-7' }),
    );

    const refused = await reprise.request(
      'POST',
      '/v1/failures',
      crm.failure(FORBIDDEN, 2, { callbackUrl: 'https://example.com/hook' }),
    );
    expect(refused).toMatchObject({
      status: 400,
      body: { field: 'callbackUrl', detail: expect.stringContaining('callbacks.origins') },
    });
  });
});
