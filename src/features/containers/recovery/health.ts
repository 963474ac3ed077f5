import type { Target } from '../../../config/target.js';
import { type Access, secretsFor } from '../../../recovery/calls/access.js';
import type { OutsideWork } from '../../../recovery/calls/attempt.js';
import { readToken, renewToken } from '../../../recovery/calls/credentials.js';
import type { Deps } from '../../../recovery/deps.js';
import type { ItemTransaction } from '../../../recovery/item-transaction.js';
import { newId } from '../../../store/ids.js';
import { RuntimeUnavailable } from '../rules/remedies/errors.js';
import type { Health } from '../rules/remedies/runtime.js';
import { askRuntime, type Recorder } from './ask-runtime.js';
import { type Answered, prepare, type Service, sendRenewing } from './request.js';

/** Asks a service's health target. A look is no retry, so it stays outside the pace and the breaker. */
export function askHealth(txn: ItemTransaction, service: Service, record: Recorder<Health>): OutsideWork {
  const ask = async (): Promise<Answered> => {
    const target = txn.deps.config.targets.get(service.health) as Target;
    const access = await accessFor(txn.deps, target);
    // A target that keeps keys would answer every look as it did the first.
    return sendRenewing(txn, target, prepare(txn.item, service, target, newId('attempt'), access), access);
  };
  return askRuntime(ask, (later, result) => {
    if (result.kind !== 'done') return record(later, result);
    const { answer, token } = result.value;
    if (token) later.setProgress({ token });
    return record(later, {
      kind: 'done',
      value: healthIn(answer, service, later.deps.config.targets.get(service.health)),
    });
  });
}

/** Well means a 2xx that refuses nothing, such as a plain page, or else what the target states as its `success`. */
function healthIn(answer: Answered['answer'], { health }: Service, target: Target | undefined): Health {
  if (answer.ok || (answer.unclear && !target?.success)) return { state: 'healthy', run: '' };
  const { status } = answer.error;
  const what = status === undefined ? 'does not answer' : `does not say that it is well (status ${status})`;
  return { state: 'pending', reason: `${health} ${what}.` };
}

async function accessFor(deps: Deps, target: Target): Promise<Access> {
  const found = await secretsFor(deps, target);
  if ('lacks' in found) throw new RuntimeUnavailable(`The health target's secret ${found.lacks} is ${found.why}`);
  const { grant: oauth2 } = found;
  if (!oauth2) return found;
  let token = await readToken(deps.db, oauth2, deps.now());
  if (token.kind === 'stale') {
    await renewToken(deps, oauth2, token.version);
    token = await readToken(deps.db, oauth2, deps.now());
  }
  if (token.kind === 'ready') return { ...found, ...token };
  const why = token.kind === 'refused' ? `: ${token.refusal.error.message}` : '';
  throw new RuntimeUnavailable(`No OAuth token could be had for the health target${why}`);
}
