import { afterAll, expect, test } from 'vitest';
import { startFakeOpenAi } from '../support/fake-openai.js';
import { sendJson } from '../support/loopback-server.js';
import { useReprise } from '../support/reprise.js';

const openai = await startFakeOpenAi();
const reprise = useReprise({ config: { claude: { fallback: openai.settings } } });
const RIDDLE = { status: 418, message: 'The flux capacitor demurs' };
afterAll(openai.close);

test("with no key of Anthropic's, the fallback advises alone, and is paid for", async () => {
  openai.reply({ category: 'server_error', action: 'retry', confidence: 0.9 });
  const item = await reprise.until(await reprise.target().fail(RIDDLE, { api_key: 'planted-secret' }), 'recovered');
  expect(item.analysis).toMatchObject({ model: 'llama3' });
  expect((await reprise.ok('GET', `/v1/incidents/${item.incidentId}`)).spend.costUsd).toBeGreaterThan(0);
  expect(JSON.stringify(openai.requests)).not.toContain('planted-secret');
});

test('an item says why the model gave no answer', async () => {
  openai.answerNext((response) => sendJson(response, 404, { error: { message: 'model "llama3" not found' } }));
  expect((await reprise.settled(await reprise.target().fail(RIDDLE))).analysis?.note).toContain('"llama3" not found');
});
