import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { decodeText } from '../../src/domain/intake/decode.js';
import { parseJson, stringifyInSteps, stringifyJson } from '../../src/domain/json/text.js';
import { atOnce } from '../../src/features/containers/rules/detection/at-once.js';
import { readSymptoms, searchBody } from '../../src/features/containers/rules/detection/read-body.js';
import { giveWay, inSlices, limiter } from '../../src/recovery/share.js';

const OOM = 'Container app was OOMKilled';
const PADDING = 'order accepted '.repeat(70);
const seenAt = Date.parse('2026-03-01T12:00:00Z');
const read = (body: unknown) =>
  readSymptoms(Buffer.from(typeof body === 'string' ? body : JSON.stringify(body)), { seenAt });
/** Over 3 MB, with a fault at each end. */
const LONG = [OOM, ...Array(3000).fill(PADDING), OOM];

describe('a large body of signals', () => {
  it.each([
    ['lines', LONG.join('\n'), 3002],
    ['a list', LONG, 3002],
    ['a list in a list', [OOM, LONG.slice(1)], 2],
    ['a list in two envelopes', { data: { lines: LONG } }, 1],
    ['a list in a string', { log: JSON.stringify(LONG) }, 1],
    ['the elements of a list, one a line', LONG.map((line) => `"${line}",`).join('\n'), 3002],
  ])('is read to its end as %s', (_shape, body, entries) => {
    const { symptoms, tally } = read(body);
    expect(symptoms.map((symptom) => symptom.class)).toEqual(['oom_killed', 'oom_killed']);
    expect(tally).toMatchObject({ entries, faults: 2 });
  });

  it('takes its subject from an envelope that names it after the list', () => {
    expect(read({ lines: LONG, pod: 'web-0' }).symptoms).toMatchObject(
      [0, 1].map(() => ({ subject: { pod: 'web-0' } })),
    );
  });

  it('is refused, and not half read, where its one line is broken JSON', () => {
    expect(() => read(JSON.stringify(LONG).replace(/]$/, ',oops]'))).toThrow(/Nothing in the body can be read/);
  });

  it('is refused as one object with more members than any line could hold', () => {
    const members = Array.from({ length: 5000 }, (_, index) => [`key${index}`, PADDING]);
    expect(() => read(Object.fromEntries(members))).toThrow(/1 over 2 MB/);
  });

  it.each([
    ['lines', Array(500).fill(OOM).join('\n')],
    ['a list', JSON.stringify(Array(500).fill(OOM))],
    ['a list on one of its lines', `ok\n${JSON.stringify({ items: Array(500).fill({ msg: OOM }) })}`],
  ])('hands over one signal a step from %s', (_shape, body) => {
    const steps: number[] = [];
    let step = 0;
    for (const _ of searchBody(Buffer.from(body), { seenAt }, () => steps.push(step))) step++;
    expect(new Set(steps).size).toBe(500);
  });

  it.each(['\r', '\n', '\r\n', '\r\r\n'])('is read past a long run of %j', (lineBreak) => {
    expect(read(`${lineBreak.repeat(400_000)}${OOM}`).tally).toMatchObject({ entries: 1, faults: 1 });
  });
});

it('names the line of a wrong byte far into a text', () => {
  const bytes = Buffer.concat([Buffer.from('é€\n'.repeat(20_000)), Buffer.of(0xe9), Buffer.from(' \nok')]);
  expect(() => decodeText(bytes)).toThrow(/on line 20001,/);
});

it('writes the same JSON in steps as at once', () => {
  fc.assert(
    fc.property(fc.json(), (text) => {
      const value = { gone: undefined, at: new Date(0), id: parseJson('[10.50]'), value: parseJson(text) };
      expect(atOnce(stringifyInSteps(value))).toBe(stringifyJson(value));
    }),
  );
});

describe('long work', () => {
  it('goes on until other work, which needs the event loop, has been done', async () => {
    let isDone = false;
    setImmediate(() => {
      isDone = true;
    });
    function* steps() {
      while (!isDone) yield;
      return 'ended';
    }
    expect(await Promise.all([inSlices(steps()), inSlices(steps())])).toEqual(['ended', 'ended']);
  });

  it('runs only so many at once, and a failure frees its place', async () => {
    const inTurn = limiter(2);
    const started: number[] = [];
    let running = 0;
    let most = 0;
    const job = async (index: number) => {
      started.push(index);
      most = Math.max(most, ++running);
      await new Promise((resolve) => setImmediate(resolve)).then(giveWay);
      running--;
      if (index < 3) throw new Error('failed');
    };
    const results = await Promise.allSettled([0, 1, 2, 3, 4].map((index) => inTurn(() => job(index))));
    expect(results.map(({ status }) => status)).toEqual(['rejected', 'rejected', 'rejected', 'fulfilled', 'fulfilled']);
    expect(started.toSorted()).toEqual([0, 1, 2, 3, 4]);
    expect(most).toBe(2);
  });
});
