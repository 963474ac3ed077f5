import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, vi } from 'vitest';
import type { Frame, Row } from '../../src/domain/patterns.js';

type Patterns = typeof import('../../src/domain/patterns.js');

const rows = vi.hoisted((): (Row & { frame?: Frame })[] => []);

// Notes each row as its module loads, so that a new table is checked without being listed here.
vi.mock('../../src/domain/patterns.js', async (original) => {
  const real = await original<Patterns>();
  const noting =
    <Table extends Row | readonly Row[], Built>(build: (table: Table, frame?: Frame) => Built) =>
    (table: Table, frame?: Frame): Built => {
      rows.push(...[table].flat().map((row) => ({ ...(row as Row), frame })));
      return build(table, frame);
    };
  return { ...real, pattern: noting(real.pattern), anyOf: noting(real.anyOf), eachOf: noting(real.eachOf) };
});

const { pattern, anyOf, oneOf } = await vi.importActual<Patterns>('../../src/domain/patterns.js');

const src = join(import.meta.dirname, '../../src');
for (const file of readdirSync(src, { recursive: true, encoding: 'utf8' })) {
  const path = join(src, file);
  if (file.endsWith('.ts') && readFileSync(path, 'utf8').includes("/patterns.js'")) await import(path);
}

describe('a row of a table of patterns', () => {
  it.each(rows)('matches its example: $example', ({ frame, ...row }) => {
    expect(row.example).toMatch(pattern(row, frame));
  });

  it('has no flag that its table lacks, since that would be ignored', () => {
    const odd = rows.filter(
      ({ text, frame }) => text instanceof RegExp && [...text.flags].some((flag) => !frame?.flags?.includes(flag)),
    );
    expect(odd).toEqual([]);
  });

  it('stands inside the frame that its table gives', () => {
    const table = [
      { text: /on/, example: 'ON' },
      { text: oneOf('off, turned down'), example: 'turned down' },
    ];
    const joined = anyOf(table, { flags: 'i', before: '^', after: '$' });
    expect(['ON', 'turned down', 'only', 'cut off'].filter((text) => joined.test(text))).toEqual(['ON', 'turned down']);
  });
});
