/** The parsers with no properties in a test of their own. FUZZ_RUNS=5000 searches longer, from a new seed. */
import { readdirSync, readFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { parse } from 'yaml';
import { textCell } from '../src/domain/export.js';
import { readFailures } from '../src/domain/intake/read-file.js';
import { IntakeError } from '../src/domain/intake/refusals.js';
import { pythonAsJson } from '../src/domain/json/literal.js';
import { parsePointer, toPointer } from '../src/domain/repair/pointer.js';
import { parseConfig } from '../src/features/config.js';
import { Scanner } from '../src/features/containers/rules/detection/scanner.js';
import { formatMemory, parseMemory } from '../src/features/containers/rules/remedies/memory.js';
import { executionSchema } from '../src/features/n8n/rules/execution.js';
import { readFailedRun } from '../src/features/n8n/rules/failed-run.js';
import { lintWorkflow } from '../src/features/n8n/rules/lint/lint.js';
import { splitExpressions } from '../src/features/n8n/rules/parameters.js';
import { ExportError, readExport } from '../src/features/n8n/rules/read-export.js';
import { damagedJson, damagedText } from './support/damage.js';
import { readReport } from './support/reports.js';
import { workbook } from './support/workbook.js';

const search = process.env.FUZZ_RUNS ? { numRuns: Number(process.env.FUZZ_RUNS) } : { numRuns: 300, seed: 1 };
const holds = <T>(input: fc.Arbitrary<T>, check: (value: T) => unknown) =>
  fc.assert(
    fc.property(input, (value) => void check(value)),
    search,
  );
const jsonIn = (folder: string) =>
  readdirSync(folder).map((name) => JSON.parse(readFileSync(`${folder}/${name}`, 'utf8')));
const textOf = (...units: string[]) => fc.string({ unit: fc.constantFrom(...units), maxLength: 30 });

function errorOf(read: () => unknown) {
  try {
    read();
  } catch (error) {
    return error as Error;
  }
}

describe('a damaged', () => {
  const executions = jsonIn('test/fixtures/n8n/api');

  test('config is read, or refused by its name', () => {
    const tour = readFileSync('examples/tour/reprise.yaml', 'utf8');
    const more = {
      tokens: { ci: { role: 'intake', token: 'a-long-enough-token-for-ci' } },
      rules: [{ name: 'closed', contains: 'books are closed', category: 'conflict' }],
      n8n: { url: 'http://n8n.test', apiKey: 'an-n8n-api-key' },
      alerts: { channels: { ops: { type: 'webhook', url: 'http://ops.test', secret: `whsec_${'A'.repeat(32)}` } } },
      containers: { workloads: { web: { kubernetes: { namespace: 'shop', deployment: 'web' }, maxMemory: '1Gi' } } },
    };
    const read = (text: string) => errorOf(() => parseConfig(text, 'reprise.yaml', { TOUR_API: 'http://api.test' }));
    expect(read(JSON.stringify(more))).toBeUndefined();
    holds(fc.oneof(damagedText(tour), damagedJson([parse(tour), more])), (text) =>
      expect(read(text)?.message ?? 'reprise.yaml').toMatch(/^reprise\.yaml/),
    );
  });

  test('n8n workflow is linted, or refused as an export', () => {
    const workflows = [...jsonIn('examples/n8n'), ...executions.map(({ workflowData }) => workflowData)];
    holds(damagedJson(workflows), (text) => {
      const error = errorOf(() => readExport(text).map((workflow) => lintWorkflow(workflow)));
      if (error) expect(error).toBeInstanceOf(ExportError);
    });
  });

  test('report from n8n is read, or refused as bad input', () => {
    const reports = ['error-output', 'error-trigger'].flatMap((kind) => jsonIn(`test/fixtures/n8n/${kind}`));
    holds(damagedJson(reports), (text) => {
      const error = errorOf(() => readReport(text, { source: 'flow' }));
      if (error) expect(error).toBeInstanceOf(IntakeError);
    });
  });

  test('dead letter is read, or refused as bad input', () => {
    const folder = 'test/fixtures/dead-letters';
    const lines = readdirSync(folder).flatMap((name) => readFileSync(`${folder}/${name}`, 'utf8').trim().split('\n'));
    const others = [
      { MessageId: 'm', Body: '{}', MessageAttributes: { ErrorCode: { StringValue: '429' } } },
      { requestContext: { condition: 'RetriesExhausted' }, requestPayload: {}, responsePayload: { errorType: 'E' } },
      { message: { messageId: '1', data: 'e30=', attributes: {} } },
      { payload: 'e30=', payload_encoding: 'base64', payload_bytes: 2, properties: { headers: { 'x-death': [{}] } } },
      { topic: 't', partition: 0, offset: 1, headers: ['a', 'b'], payload: '{}', ts: 1760000000000 },
      { jid: 'j', wrapped: 'Job', args: [{ arguments: [{}] }], error_message: 'x' },
    ];
    holds(damagedJson([...lines.map((line) => JSON.parse(line)), ...others]), (text) => {
      const error = errorOf(() => readReport(text));
      if (error) expect(error).toBeInstanceOf(IntakeError);
    });
  });

  test('table or list is read, or refused as bad input', () => {
    const book = workbook({
      Failed: [
        ['qty', 'error'],
        [2, 'Down'],
      ],
    });
    const flipped = fc
      .tuple(fc.nat(book.length - 1), fc.nat(255))
      .map(([at, byte]) => Buffer.from(book).fill(byte, at, at + 1));
    const texts = ['zip;error\r\n"00;1";"a ""b"""\r\n', '[{"a":1},\n{"Messages":[{"b":2}]}]'].map((text) =>
      damagedText(text),
    );
    holds(fc.oneof(flipped, ...texts), (file) => {
      const error = errorOf(() => [...readFailures(Buffer.from(file), { maxBytes: 2 ** 20, salvage: true })]);
      if (error) expect(error).toBeInstanceOf(IntakeError);
    });
  });

  test('execution that fits its schema is read', () => {
    holds(damagedJson(executions), (text) => {
      const { data } = executionSchema.safeParse(JSON.parse(text));
      if (data) expect(readFailedRun(data, [], 'http://n8n.test').executionId).toBe(data.id);
    });
  });
});

test('a log gives the same entries however its bytes are cut into chunks', () => {
  const log = textOf('\n', '\r\n', '  ', '{', '}', '"a": ', 'é€', '\0', '\tat a.b(C.java:1)', 'OOMKilled', 'ready');
  const scan = (chunks: Uint8Array[]) => {
    const scanner = new Scanner([], { multiline: true });
    return [...chunks.flatMap((chunk) => scanner.push(chunk)), ...scanner.end()];
  };
  holds(fc.tuple(log, fc.constantFrom('utf8', 'utf16le'), fc.nat(60)), ([text, encoding, at]) => {
    const bytes = Buffer.from(`\ufeff${text}`, encoding);
    expect(scan([bytes.subarray(0, at), bytes.subarray(at)])).toEqual(scan([bytes]));
  });
});

test("Python's literal of a list of texts is read as that list", () => {
  const quoted = (text: string) => `'${text.replace(/['\\]/g, '\\$&').replaceAll('\n', '\\n')}'`;
  holds(fc.array(textOf(...'\'"\\\n()u ', 'None', 'n')), (texts) =>
    expect(JSON.parse(pythonAsJson(`(${['None', ...texts.map(quoted)].join(', ')})`))).toEqual([null, ...texts]),
  );
});

test("an n8n parameter's parts add up to it", () => {
  holds(textOf('{', '}', '{{', '}}', 'a'), (text) =>
    expect(
      splitExpressions(text)
        .map((part, index) => (index % 2 ? `{{${part}}}` : part))
        .join(''),
    ).toBe(text),
  );
});

test('a pointer and an amount of memory are read as they were written', () => {
  holds(fc.array(textOf(...'~01/a')), (path) => expect(parsePointer(toPointer(path))).toEqual(path));
  holds(fc.tuple(fc.nat(2 ** 20), fc.constantFrom(1, 2 ** 20, 2 ** 30)), ([count, unit]) =>
    expect(parseMemory(formatMemory(count * unit))).toBe(count * unit),
  );
});

test('a CSV cell stays one cell, and begins no formula', () => {
  holds(textOf(...'=+-@";,\t\r\n a1'), (text) => {
    const cell = textCell(text);
    expect(cell).toMatch(/^"(?:[^"]|"")*"$/);
    expect(cell.slice(1)).not.toMatch(/^ *[=+\-@]/);
  });
});
