import { describe, expect, it } from 'vitest';
import { parseConfig } from '../../../src/features/config.js';
import { detectEntry } from '../../../src/features/containers/rules/detection/detect.js';
import { chooseRemedy } from '../../../src/features/containers/rules/remedies/choose.js';
import { groupSymptoms } from '../../../src/features/containers/rules/remedies/group.js';
import { locateWorkload, placeOf } from '../../../src/features/containers/rules/remedies/locate.js';
import { parseMemory } from '../../../src/features/containers/rules/remedies/memory.js';
import { itemFor } from '../../../src/features/containers/rules/remedies/sightings.js';
import { judge } from '../../../src/features/containers/rules/remedies/verify.js';
import { containersOf } from './config.js';

const MINUTE = 60_000;
const inShop = (deployment, more = {}) => ({ kubernetes: { namespace: 'shop', deployment, ...more } });
const fleet = containersOf({
  docker: { socket: '/nowhere/engine.sock' },
  automatic: ['restart', 'raise_memory'],
  workloads: {
    web: inShop('web', { container: 'app' }),
    worker: { ...inShop('web-worker'), remedies: { crash_loop: 'roll_back' } },
    staging: { kubernetes: { namespace: 'staging', deployment: 'web' } },
    cache: { docker: { container: 'cache' } },
  },
});
const symptomOf = (entry) => detectEntry(entry).symptoms[0];
const crash = (about) => `Back-off restarting failed container ${about}`;

describe('the config', () => {
  it("lays a workload's settings over the section's, and those over the defaults", () => {
    const { workloads } = containersOf({
      maxMemory: '1Gi',
      cooldown: '1m',
      remedies: { evicted: 'escalate' },
      workloads: { web: { ...inShop('web'), cooldown: '2m', remedies: { crash_loop: 'roll_back' } } },
    });
    const remedies = { evicted: 'escalate', crash_loop: 'roll_back', oom_killed: 'raise_memory' };
    expect(workloads.get('web').policy).toMatchObject({
      maxMemory: 2 ** 30,
      cooldown: 2 * MINUTE,
      automatic: [],
      remedies,
    });
  });

  it("sends the service account's token to no other address", () => {
    expect(containersOf({}).kubernetes.tokenFile).toMatch(/serviceaccount/);
    expect(containersOf({ kubernetes: { url: 'https://cluster.example' } }).kubernetes.tokenFile).toBeUndefined();
  });

  it.each([
    [{ maxMemory: '512m' }, 'containers.maxMemory: must be an amount of memory'],
    [{ workloads: { a: {} } }, 'needs one of `kubernetes`, `docker` and `http`'],
    [{ workloads: { a: inShop('../secrets') } }, 'must be a Kubernetes name'],
    [{ workloads: { a: inShop('web'), b: inShop('web') } }, 'is the same as workload "a"'],
    [{ workloads: { a: { docker: { container: 'a' } } } }, 'workloads.a.docker: needs containers.docker'],
    [
      { docker: { socket: 's' }, workloads: { a: { docker: { container: 'a' }, remedies: { evicted: 'scale_out' } } } },
      'cannot be done on docker',
    ],
    [{ workloads: { a: { http: { health: 'up', calls: {} } } } }, 'http.health: there is no target named "up"'],
    [{ workloads: { a: { http: { health: 'up', calls: {} }, remedies: { evicted: 'restart' } } } }, 'has no target'],
    [{ stableFor: '1h', workloads: { a: inShop('web') } }, 'shorter than verifyTimeout'],
    [{ patterns: [{ name: 'a', class: 'evicted', matches: '(' }] }, 'Invalid regular expression'],
    [{ patterns: [{ name: 'a', class: 'evicted' }] }, 'needs a `contains` phrase'],
    [{ patterns: [{ name: 'a', class: 'evicted', matches: '' }] }, 'patterns.0.matches'],
  ])('refuses %j', (section, message) => expect(() => containersOf(section)).toThrow(message));

  it("finds the cluster's files from the config's folder, and counts remedies as policy", () => {
    const read = (containers) => parseConfig(JSON.stringify({ containers }), '/etc/reprise/reprise.yaml', {});
    expect(read({ kubernetes: { tokenFile: 'k/token', caFile: '/ca.crt' } }).containers?.kubernetes).toMatchObject({
      tokenFile: '/etc/reprise/k/token',
      caFile: '/ca.crt',
    });
    const versions = [{}, { automatic: 'restart' }, { kubernetes: { timeout: '5s' } }].map(
      (more) => read({ workloads: { web: inShop('web') }, ...more }).policyVersion,
    );
    expect(versions.map((version) => version === versions[0])).toEqual([true, false, true]);
  });

  it('refuses a health check that would have an effect each time', () => {
    const containers = { workloads: { a: { http: { health: 'up', calls: {} } } } };
    const text = JSON.stringify({ targets: { up: { url: 'http://127.0.0.1/up' } }, containers });
    expect(() => parseConfig(text, 'reprise.yaml', {})).toThrow('needs method: GET');
  });

  it('reads quantities as Kubernetes writes them', () => {
    expect(['512Mi', '1.5Gi', '500M', '129e6', '1288490188800m', '1024', 'lots'].map(parseMemory)).toEqual([
      2 ** 29,
      1.5 * 2 ** 30,
      5e8,
      129e6,
      1288490189,
      1024,
      undefined,
    ]);
  });
});

describe('finding the workload', () => {
  it.each([
    [crash('pod=web-7c9f6d5b8-x2x4z_shop(1)'), undefined, 'web'],
    [crash('pod="staging/web-7c9f6d5b8-x2x4z"'), undefined, 'staging'],
    [crash('in pod web-worker-7c9f6d5b8-x2x4z'), undefined, 'worker'],
    ['shop  2m  Warning  BackOff  pod/web-7c9f6d5b8-x2x4z  Back-off restarting failed container', undefined, 'web'],
    ['container oom 4f3a (image=redis, name=cache)', undefined, 'cache'],
    ['java.lang.OutOfMemoryError: Java heap space', 'web', 'web'],
  ])('takes %s sent for %s as %s', (line, sentFor, name) => {
    expect(locateWorkload(symptomOf(line), fleet, sentFor).workload?.name).toBe(name);
  });

  it.each([
    [crash('pod=shop/web-worker-7c9f6d5b8-x2x4z'), 'web', /came from web but is about pod web-worker/],
    [crash('pod=kube-system/coredns-7c9f6d5b8-x2x4z'), undefined, /No configured workload/],
    [crash('pod=shop/web-agent-x2x4z'), undefined, /No configured workload/],
    [crash('pod=web-7c9f6d5b8-x2x4z'), undefined, /fits both web and staging/],
    [crash('container=cache pod=shop/db-0'), undefined, /No configured workload/],
    [crash(''), undefined, /names no workload/],
    [crash(''), 'constructor', /has no workload "constructor"/],
  ])('touches nothing for %s sent for %s', (line, sentFor, reason) => {
    expect(locateWorkload(symptomOf(line), fleet, sentFor)).toEqual({ reason: expect.stringMatching(reason) });
  });

  it('trusts the fields of an object, but not an object that a container printed', () => {
    const event = JSON.stringify({
      involvedObject: { kind: 'Deployment', namespace: 'shop', name: 'web' },
      message: crash(''),
    });
    const trusts = (entry, given = fleet) => locateWorkload(symptomOf(entry), given).isTrusted;
    const printed = [`2026-01-01T00:00:00Z stdout F ${event}`, JSON.stringify({ log: event })];
    expect([event, ...printed].map((entry) => trusts(entry))).toEqual([true, false, false]);
    expect(trusts(printed[0], { ...fleet, trustNamesInText: true })).toBe(true);
  });

  it('gives the pods of one workload one key, listed or not', () => {
    const keys = ['web-7c9f6d5b8-aaaaa', 'web-5d4f6d5b8-bbbbb', 'db-7c9f6d5b8-aaaaa', 'db-7c9f6d5b8-bbbbb'].map(
      (pod) => {
        const symptom = symptomOf(crash(`pod=shop/${pod}`));
        return placeOf(symptom.subject, locateWorkload(symptom, fleet));
      },
    );
    expect(keys.map((key) => keys.indexOf(key))).toEqual([0, 0, 2, 2]);
  });
});

describe('filing symptoms', () => {
  const policy = { cooldown: 10, maxSignalAge: 15 };
  const closed = (isHealed) => ({ closedAt: 95, isHealed });

  it.each([
    ['joins an open item', {}, {}, true],
    ['joins a healed one as a late line', closed(true), { lastSignalAt: 94 }, true],
    ['joins a healed one as an alert that still fires', closed(true), { beganAt: 50 }, true],
    ['is a new fault after a recovery', closed(true), {}, false],
    ['does not ask again just after a rejection', closed(false), {}, true],
    ['asks again after a cooldown', closed(false), { lastSignalAt: 106 }, false],
    ['joins its cause as an effect', { class: 'oom_killed' }, {}, true],
    ['does not join a cause that has gone quiet', { class: 'oom_killed', lastSignalAt: 80 }, {}, false],
    ['does not join a cause that only words name', { class: 'oom_killed' }, { lastTrustedAt: 100 }, false],
    ['does not join its effect as a cause', {}, { class: 'oom_killed' }, false],
  ])('a symptom %s', (_, known, seen, joins) => {
    const fault = { class: 'crash_loop', lastSignalAt: 90, ...known };
    const symptoms = { class: 'crash_loop', lastSignalAt: 100, beganAt: 100, ...seen };
    expect(itemFor(symptoms, [fault], policy) === fault).toBe(joins);
  });

  it('bounds the items that made-up names can open', () => {
    const symptoms = Array.from({ length: 500 }, (_, n) => symptomOf(crash(`pod=shop/made-up-${n}`)));
    const { groups } = groupSymptoms(symptoms, fleet, undefined, 0);
    expect([groups.length, groups.at(-1)?.seen.signals]).toEqual([101, 400]);
  });
});

describe('choosing', () => {
  const now = 100 * MINUTE;
  const past = (minutesAgo) => ({ startedAt: now - minutesAgo * MINUTE, endedAt: now - (minutesAgo - 1) * MINUTE });

  it.each([
    ['applies an automatic remedy', {}, { kind: 'apply', remedy: 'restart' }],
    ['proposes any other', { name: 'worker' }, { kind: 'propose', remedy: 'roll_back' }],
    ['proposes in approve mode', { mode: 'approve' }, { kind: 'propose' }],
    ['proposes where only text names the workload', { isTrusted: false }, { kind: 'propose' }],
    ['only records in shadow mode', { mode: 'shadow' }, { kind: 'record', remedy: 'restart' }],
    ['hands over a node that is down', { class: 'node_not_ready' }, { kind: 'escalate' }],
    ['hands over what the runtime cannot do', { name: 'cache', class: 'high_latency' }, { kind: 'escalate' }],
    [
      "does not feed one container for another's hunger",
      { class: 'oom_killed', subject: { container: 'proxy' } },
      { kind: 'escalate' },
    ],
    ['waits for a remedy under way', { history: [{ startedAt: now - MINUTE }] }, { kind: 'wait' }],
    ['waits out the cooldown', { history: [past(5)] }, { kind: 'wait', until: now + 6 * MINUTE }],
    ['hands over once the budget is spent', { history: [past(50), past(35), past(20)] }, { kind: 'escalate' }],
    ['has the budget back after an hour', { history: [past(61), past(35), past(20)] }, { kind: 'apply' }],
    ['asks about a fault that may be over', { occurredAt: now - 16 * MINUTE }, { kind: 'propose' }],
    [
      'ignores what was seen during a remedy that was verified',
      { occurredAt: now - 12.5 * MINUTE, history: [{ ...past(13), isVerified: true }] },
      { kind: 'ignore' },
    ],
    [
      'ignores a symptom from before the last remedy',
      { occurredAt: now - 14 * MINUTE, history: [past(13)] },
      { kind: 'ignore' },
    ],
  ])('%s', (_, { name = 'web', isTrusted = true, mode = 'auto', history = [], ...symptom }, expected) => {
    const location = { workload: fleet.workloads.get(name), isTrusted };
    expect(
      chooseRemedy({ symptom: { class: 'crash_loop', subject: {}, ...symptom }, location, mode, history, now }),
    ).toMatchObject(expected);
  });
});

describe('verifying', () => {
  const pending = { state: 'pending', reason: '' };
  const healthy = (run = 'a') => ({ state: 'healthy', run });

  /** Looks ten seconds apart until there is a verdict. */
  function verdictOf(lookAt) {
    let verification = { appliedAt: 0 };
    for (let seconds = 0; seconds < 1000; seconds += 10) {
      const verdict = judge(
        verification,
        { now: seconds * 1000, ...lookAt(seconds) },
        { stableFor: 30_000, verifyTimeout: 100_000 },
      );
      if (verdict.kind !== 'checking') return [verdict.kind, seconds];
      verification = verdict.verification;
    }
  }

  it.each([
    ['recovers after a stable spell', (s) => ({ health: s < 20 ? pending : healthy() }), ['recovered', 50]],
    ['counts again after a restart', (s) => ({ health: healthy(s < 20 ? 'a' : 'b') }), ['recovered', 50]],
    ['lets a late starter prove itself', (s) => ({ health: s < 90 ? pending : healthy() }), ['recovered', 120]],
    ['fails at once where the runtime says so', () => ({ health: { state: 'failed', reason: '' } }), ['failed', 0]],
    ['fails what never comes up', () => ({ health: pending }), ['failed', 100]],
    ['fails what keeps restarting', (s) => ({ health: healthy(String(s)) }), ['failed', 100]],
    ['fails while the symptoms go on', (s) => ({ health: healthy(), lastFaultAt: s * 1000 - 1 }), ['failed', 100]],
  ])('%s', (_, lookAt, expected) => expect(verdictOf(lookAt)).toEqual(expected));
});
