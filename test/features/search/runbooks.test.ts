import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { parseConfig } from '../../../src/features/config.js';
import { passagesOf } from '../../../src/features/search/rules/passages.js';
import { listRunbooks, readRunbooks } from '../../../src/features/search/runbooks.js';
import { scratchFolder } from '../../support/scratch.js';

test('a runbook is split at its headings, but not at a comment in its code', () => {
  const text = 'Intro\r\n# CRM\n## Tokens\n```sh\n# renew\n```\n## Limits\nWait.\n# Mail\n### Bounces\nResend.';
  expect(passagesOf('a.md', text).map(({ title, text }) => [title, text])).toEqual([
    ['a.md', 'Intro'],
    ['a.md > CRM > Tokens', '```sh\n# renew\n```'],
    ['a.md > CRM > Limits', 'Wait.'],
    ['a.md > Mail > Bounces', 'Resend.'],
  ]);
});

test.each(['Some words here.\n\n', 'word ', 'a😀'])('a long section of %j is split with nothing lost', (unit) => {
  const pieces = passagesOf('a.md', unit.repeat(900)).map(({ text }) => text);
  expect(pieces.every((piece) => piece.length <= 1000 && piece.isWellFormed())).toBe(true);
  expect(pieces.join('').replace(/\s/g, '')).toBe(unit.repeat(900).replace(/\s/g, ''));
});

test('a folder is read past circles, broken links and files that are no text', async () => {
  const folder = scratchFolder(onTestFinished);
  mkdirSync(join(folder, 'sub'));
  symlinkSync(folder, join(folder, 'sub/circle'));
  symlinkSync(join(folder, 'gone'), join(folder, 'broken.md'));
  writeFileSync(join(folder, 'sub/wide.TXT'), Buffer.from('\ufeffGrüße, planted-secret', 'utf16le'));
  writeFileSync(join(folder, 'binary.md'), Buffer.from('PK\x03\x04\0\0\0\0\x08\0abcdef'));
  writeFileSync(join(folder, 'huge.md'), 'a'.repeat(2 ** 21));
  for (const name of ['.hidden.md', 'image.png']) writeFileSync(join(folder, name), 'Not read');
  const { passages, problems } = await readRunbooks(folder, await listRunbooks(folder), ['planted-secret']);
  expect(passages).toMatchObject([{ file: 'sub/wide.TXT', text: expect.stringMatching(/^Grüße, (?!planted)/) }]);
  expect(problems).toEqual(['binary.md is left out: it is not text', 'huge.md is left out: it is over 1 MiB']);
});

test.each([
  ['runbooks: no-such-folder', 'is not a folder'],
  ['embeddings: { model: m }', 'must be openai or local'],
  ['embeddings: { api: openai, model: m }', 'needs a baseUrl'],
])('the setting %s is refused', (setting, problem) => {
  expect(() => parseConfig(`search: { ${setting} }`, 'reprise.yaml', {})).toThrow(problem);
});
