import type { Target } from '../../../config/target.js';
import { stringifyJson } from '../../../domain/json/text.js';
import type { Item } from '../../../domain/recovery/item.js';
import { TemplateError } from '../../../domain/template.js';
import type { Access } from '../../../recovery/calls/access.js';
import { renewToken } from '../../../recovery/calls/credentials.js';
import { timeLeft } from '../../../recovery/calls/deadline.js';
import type { ItemTransaction } from '../../../recovery/item-transaction.js';
import type { CallResult } from '../../../services/targets/call.js';
import { type ReadyCall, readyCall } from '../../../services/targets/ready-call.js';
import { RemedyRefused } from '../rules/remedies/errors.js';
import type { ServiceRef, Workload } from '../rules/remedies/workload.js';
import { faultOf, jobOf } from './job.js';

export type Service = Workload & ServiceRef;

export interface Answered {
  answer: CallResult;
  /** Set where the target refused the token, which has then been renewed. It is for `progress.token`. */
  token?: Item['progress']['token'];
}

/** Every value comes from the config, so no log line has a say in where the call goes or what it asks for. */
export function prepare(item: Item, service: Service, target: Target, key: string, access: Access): ReadyCall {
  const { memoryFactor, maxMemory, scaleStep, maxReplicas } = service.policy;
  const about = { workload: service.name, service: service.service, class: faultOf(item).class };
  const payload = { ...about, remedy: jobOf(item).remedy ?? null, memoryFactor, maxMemory, scaleStep, maxReplicas };
  const scope = { id: item.id, key, payload, secrets: access.secrets ?? {} };
  try {
    return readyCall(target, { payload: stringifyJson(payload), scope, key, accessToken: access.accessToken });
  } catch (error) {
    if (!(error instanceof TemplateError)) throw error;
    throw new RemedyRefused(`The request for ${service.name} cannot be made: ${error.message}.`);
  }
}

/** Sends it once. A refused token, of this version, is renewed for the next request, once in each phase. */
export async function sendRenewing(
  { deps, progress }: Pick<ItemTransaction, 'deps' | 'progress'>,
  target: Target,
  request: ReadyCall,
  { grant, version = 0 }: Access,
  deadline = Infinity,
): Promise<Answered> {
  const answer = await request.send(deps.config.secrets, timeLeft(deps, deadline, target.timeout));
  if (answer.ok || answer.error.status !== 401 || !grant || progress.token) return { answer };
  await renewToken(deps, grant, version);
  return { answer, token: { version, renewals: 1 } };
}
