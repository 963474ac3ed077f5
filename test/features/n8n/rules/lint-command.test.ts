import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { readExport } from '../../../../src/features/n8n/rules/read-export.js';
import { scratchFolder } from '../../../support/scratch.js';
import { flow, set, webhook } from './build.js';
import { repriseN8n } from './cli.js';

const warned = flow([webhook()]);

describe('reading exports', () => {
  const text = JSON.stringify(warned);
  it.each([`[${text},${text}]`, `{"data":[${text},${text}]}`, `${text}\n{"workflow":${text}}\n`])(
    'finds both workflows in form %#',
    (file) => {
      expect(readExport(file)).toEqual([warned, warned]);
    },
  );

  it.each([
    ['', /is empty/],
    [text.slice(0, 50), /not valid JSON/],
    ['{"name":"reprise"}', /has no "nodes"/],
    ['{"nodes":[{"name":"A"}]}', /nodes\.0\.type: must be text/],
    [`[${text},4]`, /entry 2/],
  ])('says what is wrong with bad file %#', (file, message) => {
    expect(() => readExport(file)).toThrow(message);
  });
});

describe('reprise n8n lint', () => {
  it('fails on warnings only when strict', async () => {
    const lint = (...flags: string[]) => repriseN8n(['lint', '-', ...flags], {}, JSON.stringify(warned));
    expect(await lint()).toMatchObject({ code: 0, out: expect.stringContaining('0 errors, 1 warning.') });
    expect((await lint('--strict')).code).toBe(1);
  });

  it('checks a whole folder, passes over other JSON, and names a broken file', async () => {
    const folder = scratchFolder();
    mkdirSync(join(folder, 'team'));
    const file = join(folder, 'team', 'sync.json');
    writeFileSync(file, Buffer.from(`\uFEFF${JSON.stringify(flow([set('Read', "$('Gone').item")]))}`, 'utf16le'));
    writeFileSync(join(folder, 'package.json'), '{}');
    writeFileSync(join(folder, 'cut.json'), '{"nodes": [');
    const { code, out } = await repriseN8n(['lint', folder, '--json']);
    expect(JSON.parse(out)).toMatchObject({
      workflows: 1,
      errors: 1,
      findings: [{ file, node: 'Read', rule: 'missing-node' }],
      problems: [expect.stringContaining('cut.json is not valid JSON')],
    });
    expect(code).toBe(1);
  });

  it('says how to name an instance when there is none', async () => {
    expect(await repriseN8n(['lint'])).toMatchObject({ code: 2, err: expect.stringContaining('--url') });
  });
});
