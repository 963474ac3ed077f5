import type { Model, Posted } from './model.js';

/** Edits the waiting items at once, as the grid or an import does, and may send that again later. */
export async function editWaiting({ service, posted, sent, random }: Model) {
  const { items } = await service.ok('GET', '/v1/failures?status=awaiting_approval&limit=3');
  const pages = await Promise.all(items.map(({ id }) => service.get(id)));
  if (pages.length === 0) return undefined;
  const acceptRisk = random.next() < 0.5;
  const edits = pages.map(({ id, version, nextPayload }) => ({ id, version, payload: { ...nextPayload, amount: 8 } }));
  const send = () => service.request('POST', '/v1/edits', { edits, acceptRisk });
  const { status, body } = await send();
  for (const { id, marked } of body.items ?? []) {
    const item = posted.find((one) => one.id === id) as Posted;
    item.payloads.push(edits.find((edit) => edit.id === id).payload);
    if (marked && acceptRisk) item.risksAccepted++;
  }
  sent.push(send);
  return `edit ${pages.map(({ id }) => id)}, accepting the risk: ${acceptRisk}: ${status}`;
}
