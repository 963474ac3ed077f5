import { jsonIn, sendJson, startLoopback } from '../../support/loopback-server.js';

/** A dimension for each topic, so that texts with no word in common can mean the same. */
const TOPICS = [/mailbox|inbox/i, /certificate|tls/i, /warehouse|depot/i];

/** OpenAI's embeddings on loopback. It answers out of order, and refuses a batch for one text that is too long. */
export async function startFakeEmbeddings() {
  const state = { texts: [] as string[], isDown: false, padding: 0 };
  const server = await startLoopback((call, response) => {
    const { input } = jsonIn(call);
    if (state.isDown || call.path !== '/v1/embeddings') return sendJson(response, 503, { error: { message: 'Down' } });
    if (input.some((text: string) => text === '' || text.includes('overlong')))
      return sendJson(response, 400, { error: { message: 'The input is too long' } });
    state.texts.push(...input);
    const data = input.map((text: string, index: number) => {
      const topics = TOPICS.map((topic) => (topic.test(text) ? 5 : 0));
      return { index, embedding: [...topics, 1, ...Array(state.padding).fill(0)] };
    });
    sendJson(response, 200, { data: data.reverse() });
  });
  return Object.assign(state, server, { settings: { api: 'openai', baseUrl: `${server.url}/v1`, model: 'topics' } });
}
