import { describe, expect, test } from 'vitest';
import { TOKENS } from '../../../support/api-client.js';
import { UNAVAILABLE } from '../../../support/errors.js';
import { startOAuthProvider } from '../../../support/oauth-provider.js';
import { useReprise } from '../../../support/reprise.js';
import { until } from '../../../support/until.js';
import { ALERTMANAGER, startAlertmanager } from '../alertmanager.js';
import { CRASHING, limitOf, useFleet } from '../fleet.js';
import { noisyStream } from '../samples.js';

const reprise = useReprise();
const fleet = await useFleet(reprise);

const untilRestarted = (template) => (template.metadata.annotations ? 'ready' : 'CrashLoopBackOff');

/** What is wrong with a Deployment, so that only the right remedy heals it, and the event that tells of it. */
const AILMENTS = {
  oom_killed: (web) => {
    web.fate = (template) => (limitOf(template) === '256Mi' ? 'OOMKilled' : 'ready');
    return ['OOMKilling', 'Memory cgroup out of memory: Killed process 4417 (java)'];
  },
  crash_loop: (web) => {
    web.fate = untilRestarted;
    return ['BackOff', CRASHING];
  },
  probe_failure: (web) => {
    web.fate = untilRestarted;
    return ['Unhealthy', 'Liveness probe failed: HTTP probe failed with statuscode: 500'];
  },
  replica_mismatch: (web) => {
    web.fate = untilRestarted;
    return ['MinimumReplicasUnavailable', 'Deployment does not have minimum availability.'];
  },
  image_pull: (web) => {
    web.fate = ({ spec }) => (spec.containers[0].image === 'web:1' ? 'ready' : 'ImagePullBackOff');
    web.edit(({ template }) => Object.assign(template.spec.containers[0], { image: 'web:typo' }));
    return ['Failed', 'Failed to pull image "web:typo": not found'];
  },
  high_latency: (web) => {
    web.fate = () => (web.deployment.spec.replicas > 2 ? 'ready' : 'starting');
    return ['Slow', 'p99 latency 2400ms (threshold 800ms)'];
  },
  evicted: (web) => {
    web.pods[0].status = { phase: 'Failed', reason: 'Evicted' };
    return ['Evicted', 'The node was low on resource: memory.'];
  },
};

test('a noisy stream of 200 lines has its 20 faults resolved, and nothing else touched', async () => {
  const classes = Object.keys(AILMENTS);
  const sick: [string, ReturnType<typeof fleet.deployment>][] = [];
  const lines = [...noisyStream(200, 7)].map(([isFault, noise]) => {
    if (!isFault) return noise;
    const [faultClass, web] = [classes[sick.length % classes.length], fleet.deployment()];
    sick.push([faultClass, web]);
    const [reason, message] = AILMENTS[faultClass](web);
    const involvedObject = { kind: 'Pod', namespace: 'shop', name: web.pods.at(-1).metadata.name };
    return JSON.stringify({ kind: 'Event', type: 'Warning', involvedObject, reason, message });
  });
  const { entries, faults } = await fleet.post(lines.join('\n'));
  expect([entries, sick.length]).toEqual([200, 20]);
  expect(faults.map((fault) => `${fault.class} ${fault.workload}`).sort()).toEqual(
    sick.map(([faultClass, { name }]) => `${faultClass} ${name}`).sort(),
  );
  const unresolved: string[] = [];
  for (const { id } of faults) {
    const { status, details } = await reprise.settled(id);
    if (status !== 'recovered') unresolved.push(details);
  }
  expect(unresolved).toEqual([]);
  expect(sick.map(([, web]) => web.writes.length)).toEqual(Array(20).fill(1));
  expect((await reprise.ok('GET', '/v1/failures')).total).toBe(20);
});

test('an alert from a real Alertmanager is healed, and its echoes start nothing', async ({ skip }) => {
  skip(!ALERTMANAGER, 'Alertmanager is not installed (apt-get install prometheus-alertmanager)');
  const web = fleet.deployment();
  web.fate = untilRestarted;
  const raise = await startAlertmanager({
    url: `${reprise.url}/v1/signals`,
    http_config: { authorization: { credentials: TOKENS.intake } },
  });
  const startsAt = new Date(Date.now() - 3_600_000).toISOString();
  const [first, second] = web.pods.map(({ metadata }) => ({
    labels: { alertname: 'KubePodCrashLooping', namespace: 'shop', pod: metadata.name, container: 'app' },
    startsAt,
  }));
  const items = async () => {
    const page = await reprise.ok('GET', '/v1/failures?source=containers');
    return page.items.filter(({ message }) => message.includes('KubePodCrashLooping'));
  };
  await raise(first);
  const [{ id }] = await until(items, (found) => found.length > 0);
  await reprise.until(id, 'recovered');

  // The next notification holds one alert that has resolved, and one that has not yet noticed.
  await raise({ ...first, endsAt: new Date().toISOString() });
  await raise(second);
  await reprise.until(id, ({ fault }) => fault?.signals === 2);
  expect([(await items()).length, web.writes.length]).toEqual([1, 1]);
});

describe.concurrent('a remedy through an HTTP target', () => {
  /** It is well once it has had an effect, unless it is beyond help. */
  function service(settings = {}, { isCurable = true, healthSettings = {} } = {}) {
    const [restart, undo] = [reprise.target(settings), reprise.target()];
    const health = reprise.target({ method: 'GET', ...healthSettings });
    health.always(() => (isCurable && restart.effects.length > 0 ? undefined : { status: 503 }));
    const http = { health: health.name, calls: { restart: { target: restart.name, undo: undo.name } } };
    const workload = fleet.workload({ http, automatic: 'restart', verifyTimeout: isCurable ? '60s' : '1s' });
    const outcome = async () => reprise.settled(await workload.report(CRASHING));
    return { ...workload, restart, undo, health, outcome };
  }
  const LOST = { connection: 'reset', performs: true } as const;
  const breakerIsOpen = ({ details }) => details.includes('breaker is open');

  async function useOAuth(onFinished) {
    const provider = await startOAuthProvider();
    onFinished(() => provider.close());
    const { tokenUrl, clientId, clientSecret } = provider;
    const oauth2 = { tokenUrl, clientId, clientSecret, refreshToken: await provider.newRefreshToken() };
    const unlessExpired = async ({ headers }) =>
      (await provider.isValid(String(headers.authorization).slice(7))) ? undefined : { status: 401 };
    return { provider, oauth2, unlessExpired };
  }

  test('is repeated under one key where the target honours it', async () => {
    const { name, restart, outcome } = service({ idempotency: 'key', path: '/{{payload.service}}' });
    restart.first({ status: 503 }, LOST);
    const { status, attempts, marked } = await outcome();
    expect([status, marked, restart.calls.length, restart.effects.length]).toEqual(['recovered', false, 3, 1]);
    expect(attempts.map((attempt) => attempt.outcome)).toEqual(['not_performed', 'unknown', 'succeeded']);
    expect(restart.effects[0]).toMatchObject({ path: `/${name}`, body: { remedy: 'restart', class: 'crash_loop' } });
  });

  test('is not repeated where it may have taken effect and the target would act twice', async () => {
    const [cured, sick] = [service(), service({}, { isCurable: false })];
    for (const { restart } of [cured, sick]) restart.first(LOST);
    expect(await Promise.all([cured.outcome(), sick.outcome()])).toMatchObject([
      { status: 'recovered' },
      { status: 'awaiting_approval', marked: true, details: expect.stringContaining('nothing is undone') },
    ]);
    expect([cured.restart.calls.length, sick.restart.calls.length, sick.undo.calls.length]).toEqual([1, 1, 0]);
  });

  test('is undone when the call gets a 200 and the service stays down', async () => {
    const { restart, undo, outcome } = service({}, { isCurable: false });
    expect(await outcome()).toMatchObject({ proposal: { kind: 'escalate' }, fault: { outcome: 'undone' } });
    expect([restart.effects.length, undo.effects.length]).toEqual([1, 1]);
  });

  test('goes to a person when it is refused, and a retry then heals', async () => {
    const { restart, outcome } = service();
    restart.first({ status: 403 });
    const { id, fault } = await outcome();
    expect(fault?.outcome).toBe('not_applied');
    await reprise.decide(id, 'retry');
    await reprise.until(id, 'recovered');
    expect(restart.effects).toHaveLength(1);
  });

  test('waits while the breaker of its target is open, and goes on when that closes', async () => {
    const { restart, report } = service({ breaker: { failures: 1, cooldown: '1h' } });
    await reprise.until(await restart.first(UNAVAILABLE).fail(UNAVAILABLE), breakerIsOpen);
    const { id } = await reprise.until(await report(CRASHING), breakerIsOpen);
    expect(restart.calls).toHaveLength(1);
    await reprise.ok('POST', `/v1/targets/${restart.name}/resume`);
    await reprise.until(id, 'recovered');
    expect(restart.effects.filter(({ body }) => body.remedy)).toHaveLength(1);
  });

  test('goes to a person, unapplied, when the breaker stays open', async () => {
    const { restart, outcome } = service({ breaker: { failures: 1, cooldown: '1h', maxAge: '1s' } });
    restart.first(UNAVAILABLE);
    expect(await outcome()).toMatchObject({
      marked: false,
      details: expect.stringContaining('breaker.maxAge'),
      fault: { outcome: 'not_applied' },
    });
  });

  test('renews a refused token, also after another fault and for the health check', async ({ onTestFinished }) => {
    const { provider, oauth2, unlessExpired } = await useOAuth(onTestFinished);
    const { restart, undo, health, outcome } = service({ oauth2 }, { healthSettings: { oauth2 } });
    health.always(unlessExpired);
    restart.always(async (call) => {
      const answer = await unlessExpired(call);
      if (!answer) await provider.expireAccessTokens();
      return restart.calls.length === 1 ? UNAVAILABLE : answer;
    });
    const { status, attempts } = await outcome();
    expect([status, attempts.map((attempt) => attempt.status)]).toEqual(['recovered', [503, 401, 200]]);
    expect([provider.grants, restart.effects.length, undo.calls.length]).toEqual([3, 1, 0]);
  });

  test('does not keep renewing a token that is always refused', async ({ onTestFinished }) => {
    const { provider, oauth2 } = await useOAuth(onTestFinished);
    const { health, outcome } = service({}, { isCurable: false, healthSettings: { oauth2 } });
    health.always({ status: 401 });
    expect([(await outcome()).fault?.outcome, provider.grants]).toEqual(['undone', 2]);
  });

  test('waits for a revoked credential, and then returns to its own incident', async ({ onTestFinished }) => {
    const { provider, oauth2 } = await useOAuth(onTestFinished);
    await provider.revokeAll();
    const { name, restart, outcome } = service({ oauth2 }, { isCurable: false });
    const titleOf = async ({ incidentId }) => (await reprise.ok('GET', `/v1/incidents/${incidentId}`)).title;
    const parked = await outcome();
    expect([await titleOf(parked), restart.calls]).toEqual([expect.stringContaining('OAuth credential'), []]);
    await reprise.ok('POST', `/v1/targets/${restart.name}/token`, { refreshToken: await provider.newRefreshToken() });
    const handedOver = await reprise.until(parked.id, ({ proposal }) => proposal);
    expect([await titleOf(handedOver), restart.effects.length]).toEqual([`crash_loop on ${name}`, 1]);
  });

  test('waits while its target is paused', async () => {
    const { restart, report } = service();
    await reprise.ok('POST', `/v1/targets/${restart.name}/pause`);
    const { id } = await reprise.until(await report(CRASHING), ({ details }) => details.includes('is resumed'));
    expect(restart.calls).toEqual([]);
    await reprise.ok('POST', `/v1/targets/${restart.name}/resume`);
    await reprise.until(id, 'recovered');
  });
});
