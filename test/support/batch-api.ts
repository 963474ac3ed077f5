import type { Answer, Call, Endpoint } from './effects-api.js';

// biome-ignore lint/suspicious/noExplicitAny: each test knows the shape that it sends
type Entry = any;

/**
 * Makes an endpoint take `{ records: [...] }`. `refuse` gives the result of a record that is not stored, and `reply`
 * may change the answer. A repeat under a key gets the first answer, if the endpoint keeps keys.
 */
export function asBatchEndpoint(endpoint: Endpoint, { keepsKeys = false } = {}) {
  const kept = new Map<string, unknown[]>();
  const batch = {
    /** The `ref` of each record that was stored. */
    stored: [] as string[],
    refuse: (_record: Entry): unknown => undefined,
    /** An answer to give before anything is stored. */
    turnAway: (_records: Entry[], _call: Call): Answer | undefined => undefined,
    reply: (results: Entry[]): Answer | Promise<Answer> => ({ body: { results } }),
    calls: endpoint.calls,
    sent: () => endpoint.calls.map(({ body }) => body.records.map(({ ref }: Entry) => ref).join('')),
  };
  // Its numbers are far from any that tests send, which would read as results out of order.
  const store = (record: Entry) =>
    batch.refuse(record) ?? { id: `id-${record.ref}`, n: 900 + batch.stored.push(record.ref) };
  endpoint.always(async (call) => {
    const early = batch.turnAway(call.body.records, call);
    if (early) return { performs: false, ...early };
    const results = (keepsKeys && kept.get(call.key)) || call.body.records.map(store);
    kept.set(call.key, results);
    return { performs: false, ...(await batch.reply(results)) };
  });
  endpoint.verifyWith = ({ path }) => {
    const ref = path.split('/').at(-1) as string;
    return batch.stored.includes(ref) ? { body: { id: `id-${ref}` } } : undefined;
  };
  return batch;
}
