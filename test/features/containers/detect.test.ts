import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { detectEntry, detectValue } from '../../../src/features/containers/rules/detection/detect.js';
import { readSymptoms } from '../../../src/features/containers/rules/detection/read-body.js';
import { Scanner } from '../../../src/features/containers/rules/detection/scanner.js';
import { rootCause } from '../../../src/features/containers/rules/detection/symptom.js';
import { containersOf } from './config.js';
import { FAULTS, HEALTHY } from './samples.js';

const classOf = (entry, patterns) => rootCause(detectEntry(entry, patterns).symptoms)?.class ?? null;
const OOM = 'Container app was OOMKilled';

describe('an entry', () => {
  it.each(FAULTS)('is %s: %s', (faultClass, entry) => {
    const spellings = entry.startsWith('{') ? [entry] : [entry, entry.toUpperCase(), entry.toLowerCase()];
    for (const spelling of [...spellings, JSON.stringify(entry), `[pod/web-0/app] ${entry}`])
      expect(classOf(spelling)).toBe(faultClass);
  });

  it.each(HEALTHY)('is healthy: %s', (entry) => expect(detectEntry(entry)).toEqual({ symptoms: [] }));

  it('of several lines is named for its cause', () => {
    expect(classOf(JSON.stringify('Reason: CrashLoopBackOff\nLast State: Terminated\n  Reason: OOMKilled'))).toBe(
      'oom_killed',
    );
  });

  it("meets an operator's patterns first", () => {
    const { patterns } = containersOf({
      patterns: [
        { name: 'drill', class: 'healthy', contains: 'Chaos drill' },
        { name: 'queue', class: 'high_latency', matches: 'Queue wait \\d{4,}', unless: 'batch' },
      ],
    });
    const entries = [`chaos DRILL: ${OOM}`, OOM, '{"msg":"queue wait 9000"}', 'batch queue wait 9000'];
    expect(entries.map((entry) => classOf(entry, patterns))).toEqual([null, 'oom_killed', 'high_latency', null]);
  });

  it('of any shape is read without an error', () => {
    const key = fc.constantFrom(
      'kind',
      'metadata',
      'status',
      'State',
      'labels',
      'alertname',
      'involvedObject',
      'conditions',
      'containerStatuses',
      'items',
      'message',
      'reason',
      'name',
      'pod',
    );
    const { value } = fc.letrec((tie) => ({
      value: fc.oneof(
        { maxDepth: 4 },
        fc.constantFrom(null, 1, true, OOM, 'OOMKilled', 'Pod'),
        fc.array(tie('value'), { maxLength: 2 }),
        fc.dictionary(key, tie('value')),
      ),
    }));
    fc.assert(
      fc.property(value, (given) => Array.isArray(detectValue(given))),
      { numRuns: 500 },
    );
  });
});

describe('a stream', () => {
  function scan(bytes, chunkBytes = 65_536) {
    const scanner = new Scanner([], { multiline: true });
    const entries = [];
    for (let at = 0; at < bytes.length; at += chunkBytes)
      entries.push(...scanner.push(bytes.subarray(at, at + chunkBytes)));
    return [...entries, ...scanner.end()].map(({ line, symptoms, skipped }) => [
      line,
      skipped ?? symptoms[0]?.class ?? null,
    ]);
  }

  it.each(['utf8', 'utf16le'])('in %s reads the same however it is cut', (encoding) => {
    const bytes = Buffer.from(`\ufeffprêt ✓\r\n\r\n${OOM}\r\nlast`, encoding);
    for (const size of [1, 2, 3, 7, 1000])
      expect(scan(bytes, size)).toEqual([
        [1, null],
        [3, 'oom_killed'],
        [4, null],
      ]);
  });

  it('goes on after binary data, a 10 MB line and broken JSON', () => {
    const bytes = Buffer.concat([
      Buffer.from([0x7f, 0xc3, 0, 0xff, 10]),
      Buffer.from(`${'x'.repeat(1e7)}\n{"msg":"${OOM}\n${OOM}\n`),
    ]);
    expect(scan(bytes)).toEqual([
      [1, 'binary'],
      [2, 'too_long'],
      [3, 'broken_json'],
      [4, 'oom_killed'],
    ]);
  });

  it.each([
    ['a Java trace', 'ERROR failed\n\tat a.B.c(B.java:1)\nCaused by: java.lang.OutOfMemoryError\n\t... 3 more'],
    ['a Python trace', 'Traceback (most recent call last):\n  File "a.py", line 1\nMemoryError'],
    ['a line that the runtime cut', '2026-03-01T10:00:00Z stderr P app was OOMK\n2026-03-01T10:00:00Z stderr F illed'],
    ['indented JSON', JSON.stringify({ lastState: { terminated: { reason: 'OOMKilled' } } }, null, 2)],
  ])('takes %s as one entry', (_, entry) => {
    expect(scan(Buffer.from(`${entry}\nINFO next`))).toEqual([
      [1, 'oom_killed'],
      [entry.split('\n').length + 1, null],
    ]);
  });

  it('reads a line in an old code page, after a hole of zeros, or from a list', () => {
    const lines = [`${'\xe4'.repeat(20)} ${OOM}`, `\0\0\0\0\0${OOM}`, `{"msg":"${OOM}"},`];
    expect(scan(Buffer.from(lines.join('\n'), 'latin1'))).toEqual([1, 2, 3].map((line) => [line, 'oom_killed']));
  });

  it('loses no line to indented JSON that breaks off', () => {
    expect(scan(Buffer.from(`{\n  "a": 1,\n${OOM}`))).toEqual([
      [1, 'broken_json'],
      [3, 'oom_killed'],
    ]);
  });
});

describe('a posted body', () => {
  const seenAt = Date.parse('2026-03-01T12:00:00Z');
  const read = (body, secrets) =>
    readSymptoms(Buffer.from(typeof body === 'string' ? body : JSON.stringify(body, null, 2)), { seenAt, secrets });

  it.each([[`ok\n${OOM}`], [['ok', OOM]], [{ lines: ['ok', OOM] }], [`{"msg":"ok"}\n{"msg":"${OOM}"}`]])(
    'may be %j',
    (body) => {
      expect(read(body).symptoms).toMatchObject([{ class: 'oom_killed', occurredAt: seenAt }]);
    },
  );

  it('may be a list of events, each with its own subject and time', () => {
    const involvedObject = { kind: 'Pod', namespace: 'shop', name: 'web-0', fieldPath: 'spec.containers{app}' };
    const items = [
      { kind: 'Event', involvedObject, reason: 'Pulled', message: 'Image already present' },
      {
        kind: 'Event',
        involvedObject,
        reason: 'Unhealthy',
        message: 'pod=other/db-0',
        lastTimestamp: '2026-03-01T11:00:00Z',
      },
    ];
    const subject = { namespace: 'shop', pod: 'web-0', container: 'app' };
    expect(read({ kind: 'List', metadata: {}, items }).symptoms).toMatchObject([
      { class: 'probe_failure', subject, occurredAt: seenAt - 3_600_000 },
    ]);
  });

  it("may be a notification, of which only firing alerts count and not the exporter's labels", () => {
    const labels = {
      alertname: 'KubeDeploymentReplicasMismatch',
      namespace: 'shop',
      deployment: 'web',
      pod: 'metrics-0',
    };
    const alerts = [
      { status: 'resolved', labels },
      { status: 'firing', labels },
      { status: 'firing', labels: { alertname: 'Watchdog' } },
      { status: 'firing', labels: { alertname: 'CheckoutSad', reprise_class: 'high_latency' } },
    ];
    expect(
      read({ version: '4', status: 'firing', alerts }).symptoms.map((symptom) => [symptom.class, symptom.subject]),
    ).toEqual([
      ['replica_mismatch', { namespace: 'shop', deployment: 'web' }],
      ['high_latency', {}],
    ]);
  });

  it('has its evidence masked and shortened', () => {
    const [{ evidence }] = read(`${OOM} password=hunter2hunter2 open-sesame-42 ${'x '.repeat(9000)}`, [
      'open-sesame-42',
    ]).symptoms;
    expect(evidence).not.toMatch(/hunter2|sesame/);
    expect(evidence).toHaveLength(2000);
  });

  it('is refused only where nothing in it can be read', () => {
    expect(() => read(' \n')).toThrow(/body is empty/);
    expect(() => read('{"alerts": [')).toThrow(/1 broken JSON/);
    expect(read(`{"a":\n${OOM}`).tally).toMatchObject({ faults: 1, skipped: { broken_json: 1 } });
  });
});
