import { HUNG_UP } from '../support/errors.js';
import type { Model } from './model.js';
import { isHandler, OPERATIONS } from './setup.js';

/** What may become of the next call that the listener takes. */
const FATES = ['dies before the work', 'dies after the work', 'answers late'] as const;

/** A user's process, speaking the protocol. Each of its functions passes the payload to the world, and its reply back. */
export class Listener {
  isUp = true;
  readonly fates: (typeof FATES)[number][] = [];
  readonly lateAnswers: (() => Promise<unknown>)[] = [];

  constructor(private readonly model: Pick<Model, 'service' | 'world' | 'settings'>) {
    const { service } = model;
    let askedAt = 0;
    service.meanwhile = () => this.takeOne();
    service.beforeRound = async () => {
      if (askedAt !== service.now) await this.takeOne();
      askedAt = service.now;
    };
  }

  private async takeOne() {
    const { service, world, settings } = this.model;
    const served = OPERATIONS.filter((operation) => isHandler(settings[operation]));
    if (!this.isUp || served.length === 0) return;
    const handlers = served.map((operation) => ({ target: settings[operation].name }));
    const { call } = await service.ok('POST', '/v1/handlers/take', { handlers });
    if (!call) return;
    const fate = this.fates.shift();
    // Otherwise the worker would look for the answer a hundred times.
    if (fate === 'dies before the work') return service.pass(call.timeoutMs);

    const operation = served[call.handler];
    const { site, honours } = settings[operation];
    const answer = await fetch(`${world.url}/${site}/${operation}`, {
      method: 'POST',
      headers: honours ? { 'x-honours': honours, [honours]: call.key } : {},
      body: JSON.stringify(call.payload),
    }).then(answerOf, () => ({ ok: false, error: HUNG_UP }));
    const send = () => service.ok('POST', `/v1/handlers/calls/${call.id}/answer`, answer);
    if (fate === 'answers late') this.lateAnswers.push(send);
    if (fate) service.pass(call.timeoutMs);
    else await send();
  }
}

async function answerOf(response: Response) {
  const reply = { status: response.status, headers: Object.fromEntries(response.headers) };
  const body = await (reply.headers['content-type'].includes('json') ? response.json() : response.text());
  return response.ok ? { ok: true, ...reply, value: body } : { ok: false, error: { ...reply, body } };
}

export async function disturbListener({ listener, random }: Model) {
  if (listener.lateAnswers.length > 0) {
    await listener.lateAnswers.shift()?.();
    return 'the listener answers late';
  }
  if (!listener.isUp || random.next() < 0.2) {
    listener.isUp = !listener.isUp;
    return `the listener ${listener.isUp ? 'starts' : 'stops'}`;
  }
  listener.fates.push(random.pick(FATES));
  return `next, the listener ${listener.fates.at(-1)}`;
}
