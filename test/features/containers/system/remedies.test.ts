import { describe, expect, test } from 'vitest';
import { TOKENS } from '../../../support/api-client.js';
import { startFakeClaude } from '../../../support/fake-claude.js';
import { useReprise } from '../../../support/reprise.js';
import { FakeEngine } from '../fake-engine.js';
import { CRASHING, EVERY_REMEDY, isVerifying, limitOf, OUT_OF_MEMORY, useFleet } from '../fleet.js';

const reprise = useReprise({ workers: 2 });
const fleet = await useFleet(reprise);
const limit = (web) => limitOf(web.deployment.spec.template);

describe.concurrent('a fault', () => {
  test('signalled by many racing senders gets one remedy, which is verified and timed', async () => {
    const web = fleet.deployment();
    web.fate = (template) => (limitOf(template) === '256Mi' ? 'OOMKilled' : 'ready');
    const line = `${OUT_OF_MEMORY} after the request timed out, with password=swordfish-swordfish for zebra`;
    const send = () => fleet.post([CRASHING, line], `?workload=${web.name}&ageMs=3000`);
    const faults = (await Promise.all(Array.from({ length: 10 }, send))).flatMap((reply) => reply.faults);
    expect(new Set(faults.map(({ id }) => id)).size).toBe(1);
    expect(faults.filter(({ duplicate }) => !duplicate)).toMatchObject([{ class: 'oom_killed' }]);

    const item = await reprise.settled(faults[0].id);
    expect(item).toMatchObject({ status: 'recovered', marked: false, fault: { signals: 20, outcome: 'verified' } });
    expect([web.writes.length, limit(web)]).toEqual([1, '384Mi']);
    expect(Object.values(item.fault?.times ?? {})).toEqual(Array(5).fill(expect.any(Number)));
    expect(item.fault?.times.detectMs).toBe(3000);
    expect(item.fault?.times.verifyMs).toBeGreaterThanOrEqual(400);
    expect(JSON.stringify([item, reprise.logs])).not.toContain('swordfish');
    expect(await reprise.historyText(item.id)).not.toMatch(/zebra|heap space|hunter2/);
  });

  test('waits for approval by default, and a changed cap voids what was approved', async () => {
    const web = fleet.deployment({});
    const id = await web.report(OUT_OF_MEMORY);
    const { proposal, marked, analysis } = await reprise.settled(id);
    expect(proposal).toMatchObject({ kind: 'remediate', reason: expect.stringContaining('from 256Mi to 384Mi') });
    expect([marked, analysis?.cause]).toEqual([false, expect.stringContaining('more memory')]);
    const elsewhere = { decision: 'retry', target: reprise.target().name };
    expect((await reprise.request('POST', `/v1/failures/${id}/decision`, elsewhere)).status).toBe(400);

    web.set({ maxMemory: '300Mi' });
    await reprise.decide(id, 'approve');
    const again = await reprise.settled(id);
    expect([again.proposal?.reason, web.writes]).toEqual([expect.stringContaining('to 300Mi'), []]);
    await reprise.decide(again.incidentId as string, 'approve');
    await reprise.until(id, 'recovered');
    expect(limit(web)).toBe('300Mi');
  });

  test('whose remedy does not help has it undone, and goes to a person', async () => {
    const web = fleet.deployment();
    web.fate = () => 'OOMKilled';
    const item = await reprise.settled(await web.report(OUT_OF_MEMORY));
    expect(item).toMatchObject({ proposal: { kind: 'escalate' }, marked: false, fault: { outcome: 'undone' } });
    expect([web.writes.length, limit(web)]).toEqual([2, '256Mi']);
    await reprise.decide(item.id, 'reject');
    expect(await web.report(OUT_OF_MEMORY)).toBe(item.id);
  });

  test('that comes back waits out the cooldown, and goes to a person once the budget is spent', async () => {
    const web = fleet.deployment({ automatic: 'restart', cooldown: '1h', hourlyBudget: 2 });
    const first = await reprise.until(await web.report(CRASHING), 'recovered');
    const second = await reprise.until(await web.report(CRASHING), ({ details }) => details.includes('cooling down'));
    expect([second.incidentId, web.writes.length]).toEqual([first.incidentId, 1]);

    web.set({ hourlyBudget: 1, automatic: EVERY_REMEDY });
    const third = await reprise.settled(await web.report(OUT_OF_MEMORY));
    expect([third.proposal?.reason, web.writes.length]).toEqual([expect.stringContaining('hourly budget'), 1]);
  });

  test('does not get its remedy while another fault has the workload', async () => {
    const web = fleet.deployment({});
    const ids = [await web.report(OUT_OF_MEMORY), await web.report('WARN p99 latency 2400ms (threshold 800ms)')];
    await Promise.all(ids.map((id) => reprise.until(id, 'awaiting_approval')));
    await Promise.all(ids.map((id) => reprise.decide(id, 'approve')));
    const resting = ({ status, details }) => status === 'recovered' || details.includes('cooling down');
    const items = await Promise.all(ids.map((id) => reprise.until(id, resting)));
    expect([items.map(({ status }) => status).sort(), web.writes.length]).toEqual([['recovered', 'recovering'], 1]);
  });

  test('has its remedy once although the reply to it is lost', async () => {
    const web = fleet.deployment();
    web.beforeWrite = () => 'lose';
    const item = await reprise.settled(await web.report(OUT_OF_MEMORY));
    expect([item.status, item.marked, web.writes.length, limit(web)]).toEqual(['recovered', false, 1, '384Mi']);
  });

  test('goes to a person when the cluster refuses, or stays down', async () => {
    const [refusing, down] = [fleet.deployment(), fleet.deployment()];
    refusing.beforeWrite = () => [403, 'the zebra webhook denied it, with api_key=sesame-sesame-sesame'];
    down.beforeWrite = () => [500, 'etcdserver: request timed out'];
    const [refused, unsure] = await Promise.all(
      [refusing, down].map(async (web) => reprise.settled(await web.report(CRASHING))),
    );
    expect(refused).toMatchObject({
      marked: false,
      fault: { outcome: 'not_applied', problem: expect.stringContaining('zebra') },
    });
    expect(JSON.stringify(refused)).not.toContain('sesame');
    expect(await reprise.historyText(refused.id)).not.toContain('zebra');
    expect(unsure).toMatchObject({ marked: true, details: expect.stringContaining('may have been applied') });
    expect([refusing.writes.length, down.writes.length]).toEqual([1, 4]);
  });

  test.each(['cancel', 'terminate'])('tells of its unverified change after a %s, and can go on', async (end) => {
    const web = fleet.deployment();
    web.fate = () => 'starting';
    const { id } = await reprise.until(await web.report(OUT_OF_MEMORY), isVerifying);
    await reprise.temporal.workflow.getHandle(id)[end]();
    const item = await reprise.until(id, 'dead_lettered');
    expect(item).toMatchObject({ marked: true, escalated: true, fault: { outcome: 'interrupted' } });
    expect(item.details).toContain('was applied, and has been neither verified nor undone');
    web.fate = () => 'ready';
    await reprise.decide(id, 'retry');
    await reprise.until(id, 'recovered');
    expect([web.writes.length, limit(web)]).toEqual([1, '384Mi']);
  });

  test('cannot choose its workload with words, nor be forged as a failure', async () => {
    const [web, other] = [fleet.deployment(), fleet.deployment()];
    const about = (name) => `${CRASHING} pod=shop/${name}-7c9f6d5b8-x2x4z`;
    const fault = { class: 'crash_loop', subject: {}, sentFor: web.name, workload: web.name };
    const forged = { source: 'containers', error: { message: CRASHING }, payload: fault, fault, details: { fault } };
    const ids = [
      (await fleet.post(about(web.name))).faults[0].id,
      await other.report(about('zebra')),
      await reprise.post(forged),
    ];
    const items = await Promise.all(ids.map((id) => reprise.settled(id)));
    expect(items.map(({ proposal }) => proposal?.kind)).toEqual(['remediate', 'escalate', 'escalate']);
    expect([items[1].fault?.problem, items[2].fault]).toEqual([expect.stringContaining('pod zebra'), null]);
    expect(await reprise.historyText(ids[1])).not.toContain('zebra');
    expect([...web.writes, ...other.writes]).toEqual([]);
  });
});

test('a Docker container that was killed gets more memory and is started', async () => {
  const engine = await FakeEngine.start();
  Object.assign(engine.container.State, { Status: 'exited', OOMKilled: true, ExitCode: 137 });
  fleet.configure({ docker: { socket: engine.socket } });
  fleet.workload({ docker: { container: 'cache' }, automatic: 'raise_memory' });
  const { faults } = await fleet.post({ Type: 'container', Action: 'oom', Actor: { Attributes: { name: 'cache' } } });
  await reprise.until(faults[0].id, 'recovered');
  expect([engine.container.HostConfig.Memory, engine.restarts]).toEqual([384 * 2 ** 20, 1]);
});

test('Claude explains a fault that reaches a person, and has no say in its remedy', async ({ onTestFinished }) => {
  const claude = await startFakeClaude();
  const use = (given) => {
    for (const deps of reprise.allDeps) deps.claude = given;
  };
  onTestFinished(() => claude.close().then(() => use(undefined)));
  use({ apiKey: claude.apiKey, baseUrl: claude.url });
  claude.reply({ category: 'network', action: 'retry', confidence: 1, cause: 'The cache has no bound.' });
  const web = fleet.deployment({});
  expect(await reprise.settled(await web.report(OUT_OF_MEMORY))).toMatchObject({
    category: 'resource',
    analysis: { by: 'claude', cause: 'The cache has no bound.' },
    proposal: { kind: 'remediate' },
  });
  expect([claude.requests.length, web.writes]).toEqual([1, []]);
});

test('shadow mode records the remedy and asks the cluster nothing', async () => {
  const web = fleet.deployment();
  reprise.configure({ sources: { containers: { mode: 'shadow' } } });
  const { proposal } = await reprise.settled(await web.report(CRASHING));
  expect([proposal?.kind, proposal?.shadow, web.requests]).toEqual(['remediate', 'would_act', []]);
});

test('the route counts what it skips, and says what it refuses', async () => {
  const send = (query, body, token = TOKENS.intake) =>
    reprise.request('POST', `/v1/signals${query}`, body, { authorization: `Bearer ${token}` });
  const mixed = await send('', `INFO fine\n\0\0\0\n{"msg": "cut off\n2020-01-01T00:00:00Z ${OUT_OF_MEMORY}\n`);
  expect([mixed.status, mixed.body]).toMatchObject([202, { skipped: { binary: 1 }, stale: 1, faults: [] }]);
  const refused = await Promise.all([
    send('?workload=nobody', CRASHING),
    send('?ageMs=-1', CRASHING),
    send('', ''),
    send('', CRASHING, TOKENS.viewer),
  ]);
  expect(refused.map(({ status, body }) => [status, body.field])).toEqual([
    [400, 'workload'],
    [400, 'ageMs'],
    [400, undefined],
    [403, undefined],
  ]);
});
