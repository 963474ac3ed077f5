import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { useCli } from '../../../support/cli.js';
import { startFakeOpenAi } from '../../../support/fake-openai.js';
import { useReprise } from '../../../support/reprise.js';
import { scratchFolder } from '../../../support/scratch.js';
import { until } from '../../../support/until.js';
import { startFakeEmbeddings } from '../fake-embeddings.js';

const [embedder, openai] = await Promise.all([startFakeEmbeddings(), startFakeOpenAi()]);
const runbooks = scratchFolder(afterAll);
const write = (name: string, text: string) => writeFileSync(join(runbooks, name), text);
write('mail.md', '# Full mailbox\nAsk the customer to make room. Log in with api_key=planted-secret-1\n');
write('long.md', 'An overlong page about ERR4711');
const reprise = useReprise({ workers: 2, config: { search: { runbooks } } });
const cli = useCli(reprise);
afterAll(() => Promise.all([embedder.close(), openai.close()]));

const byMeaning = (more = {}) =>
  reprise.configure({ search: { runbooks, embeddings: { ...embedder.settings, ...more } } });
const search = (what: string, q: string) => reprise.ok('GET', `/v1/search/${what}?${new URLSearchParams({ q })}`);
const first = (what: string, q: string) => until(async () => (await search(what, q)).items[0]);
const stuck = async (message: string) => reprise.settled(await reprise.target().fail({ status: 403, message }));

test('with no embedder, words are searched, and the answer says so', async () => {
  expect(await first('runbooks', 'the mailbox is full')).toMatchObject({ title: 'mail.md > Full mailbox' });
  expect(await search('runbooks', 'inbox over quota')).toEqual({
    items: [],
    note: expect.stringContaining('words alone'),
  });
  for (const odd of ['the', "a' & !b:* \\ | (", "http://a.test/x'y?z", '\0'])
    expect((await search('incidents', odd)).items).toEqual([]);
});

test('a passage is found by meaning, and one that the model refuses by its words', async () => {
  byMeaning();
  expect(await first('runbooks', 'inbox over quota')).toMatchObject({ file: 'mail.md' });
  expect(await first('runbooks', 'ERR4711')).toMatchObject({ file: 'long.md' });
  const { stdout } = await cli('search inbox over quota');
  expect(stdout).toContain('Ask the customer');
  expect(stdout + embedder.texts).not.toContain('planted-secret');
});

test('an incident shows a resolved one in other words, and the model is given it and the runbook', async () => {
  const earlier = await stuck('Recipient mailbox has no space');
  await reprise.decide(earlier.id, 'dismiss', { note: 'They made room' });
  await stuck('Another mailbox that is not resolved');
  await until(async () => (await search('incidents', 'inbox')).items.length === 2);

  reprise.configure({ claude: { fallback: openai.settings } });
  const { incidentId } = await reprise.settled(await reprise.target().fail({ status: 418, message: 'Inbox demurs' }));
  const path = `/v1/incidents/${incidentId}`;
  expect((await reprise.ok('GET', path)).similar).toMatchObject([{ id: earlier.incidentId }]);
  expect(openai.requests[0].body.messages[1].content).toMatch(/They made room.*<runbooks>.*Ask the customer/s);

  const [passage] = (await reprise.ok('GET', `${path}/runbooks`)).items;
  openai.reply(`Make room [${passage.id}], as in [${earlier.incidentId}].`);
  await reprise.ok('POST', `${path}/questions`, { question: 'What now?' });
  const { citations } = await until(async () => (await reprise.ok('GET', `${path}/questions`)).items[0].answer);
  expect(citations.slice(0, 2)).toMatchObject([{ kind: 'runbook', title: passage.title }, { id: earlier.incidentId }]);
});

test('a changed folder and a changed model are followed', async () => {
  rmSync(join(runbooks, 'mail.md'));
  write('renew.md', 'Renew the certificate.');
  expect(await first('runbooks', 'TLS')).toMatchObject({ file: 'renew.md' });
  expect((await search('runbooks', 'inbox')).items).toEqual([]);
  embedder.padding = 2;
  byMeaning({ model: 'wider' });
  expect(await first('runbooks', 'TLS')).toMatchObject({ file: 'renew.md' });
});

test('while the embedder is down, words serve', async () => {
  embedder.isDown = true;
  expect(await search('runbooks', 'certificate')).toMatchObject({
    items: [{ file: 'renew.md' }],
    note: expect.stringContaining('HTTP 503'),
  });
  expect((await reprise.request('GET', `/v1/incidents/${(await stuck('No depot')).incidentId}`)).status).toBe(200);
});
