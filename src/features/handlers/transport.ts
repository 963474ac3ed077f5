import type { Target } from '../../config/target.js';
import { digest } from '../../domain/digest.js';
import { stringifyJson } from '../../domain/json/text.js';
import { isUndoing } from '../../domain/recovery/policy.js';
import { currentStep } from '../../domain/recovery/saga.js';
import { renderBody } from '../../domain/template.js';
import { shownTenant } from '../../domain/tenant.js';
import { keepParked } from '../../recovery/calls/slot.js';
import type { Transport } from '../../recovery/calls/transports.js';
import type { Deps } from '../../recovery/deps.js';
import type { Extension } from '../../recovery/extension.js';
import type { ItemTransaction } from '../../recovery/item-transaction.js';
import { hold } from '../../recovery/lifecycle/hold.js';
import { throughOutage } from '../../recovery/outage.js';
import type { CallResult } from '../../services/targets/call.js';
import type { CallInput } from '../../services/targets/prepare.js';
import type { CallContent } from './protocol.js';
import { addCall, eraseCalls, findCall, stopWaiting } from './store/calls.js';
import { forgetListeners, isListenedTo, type Line, noteAbsence } from './store/listeners.js';

/**
 * A worker and a listener never meet. The worker leaves an offer in the ledger, `serve` hands it to a listener and stores
 * the answer, and the worker reads that. The row's state therefore says for certain whether the function can have run.
 */

const TAKE_WITHIN_MS = 5000;
const HOLD_PREFIX = 'listener\n';

const NOT_TAKEN: CallResult = {
  ok: false,
  sent: false,
  putOff: true,
  error: { code: 'NOT_TAKEN', message: 'No listener took the call, so it was not made' },
};
const UNANSWERED: CallResult = {
  ok: false,
  sent: true,
  error: { code: 'ETIMEDOUT', message: 'The handler timed out: a listener took the call, and has not answered' },
};

const handler: Transport = {
  async prepare(txn, target, input) {
    const { deps } = txn;
    const line = lineOf(txn);
    const content = stringifyJson(contentOf(txn, target, input));
    if (!(await isListenedTo(txn.db, line, txn.now))) return awaitListener(txn, target, line);
    return {
      // An answer is masked as it arrives.
      secrets: [],
      async send(_secrets, { attemptId = '', timeout, mayLeave }) {
        const now = deps.now();
        if (mayLeave?.() === false) return NOT_TAKEN;
        // At least half of the time is left for the function.
        const times = { offeredAt: now, takeBy: now + Math.min(TAKE_WITHIN_MS, timeout / 2), answerBy: now + timeout };
        await throughOutage(() => addCall(deps.db, 'offered', { attemptId, ...line, content, ...times }));
        return awaitResult(deps, attemptId, line, new AbortController().signal);
      },
    };
  },

  recall(txn, { attemptId, route }) {
    const { deps, target, now } = txn;
    const line = lineOf(txn);
    return {
      async wait(signal) {
        // The target was no handler when this call was made.
        if (route?.address !== target?.route.address) return undefined;
        await addCall(deps.db, 'withdrawn', { attemptId, ...line, offeredAt: now, takeBy: now, answerBy: now });
        return awaitResult(deps, attemptId, line, signal);
      },
    };
  },
};

export const handlersExtension: Extension = {
  transports: { handler },
  erase: (db, { itemIds }) => eraseCalls(db, itemIds),
  async stillHolds({ db, config, now }, on) {
    if (!on.startsWith(HOLD_PREFIX)) return false;
    const line: Line = JSON.parse(on.slice(HOLD_PREFIX.length));
    return config.targets.get(line.target)?.handler === true && !(await isListenedTo(db, line, now()));
  },
};

function lineOf({ targetName, item, deps }: ItemTransaction): Line {
  return {
    target: targetName as string,
    source: deps.config.sources.identity(item.source),
    tenant: item.details.tenant,
  };
}

function contentOf({ item }: ItemTransaction, { body }: Target, input: CallInput): CallContent {
  const { key, scope, traceparent, correlationId } = input;
  const { saga } = item.progress;
  const step = saga && currentStep(saga);
  return {
    failureId: item.id,
    key,
    payload: body === undefined ? (scope.payload ?? null) : renderBody(body, scope),
    results: scope.results ?? {},
    result: scope.result,
    saga: step && { name: saga.name, step: step.name, undo: isUndoing(item) },
    tenant: item.details.tenant,
    traceparent,
    correlationId,
  };
}

async function awaitListener(txn: ItemTransaction, { breaker }: Target, line: Line): Promise<undefined> {
  const { db, deps, item, now } = txn;
  if (!(await keepParked(txn))) return undefined;
  // Tenants that have no token of their own wait for the same listener, and share one alert.
  const hasOwnToken = [...deps.config.tokens.values()].some(({ tenants }) => tenants?.includes(line.tenant ?? ''));
  const tenant = hasOwnToken ? line.tenant : undefined;
  if (await noteAbsence(db, { ...line, tenant })) {
    const title = `Nobody is listening for ${line.target}`;
    const text = `Items of ${item.source} are waiting for this handler, which costs them no attempt. Start a process that calls listen(), with a token that covers this target and source${line.tenant === undefined ? '' : `, and the tenant ${shownTenant(line.tenant)}`}.`;
    const notice = { key: `no_listener_${digest([line, now]).slice(0, 16)}`, title, text, item };
    deps.log.warn({ failure: item.id, event: 'no_listener' }, title);
    for (const { notify } of deps.extensions)
      await notify?.(deps, db, { ...notice, isUrgent: false, severity: 'high' });
  }
  return hold(txn, {
    for: 'feature',
    on: HOLD_PREFIX + JSON.stringify(line),
    until: (txn.progress.parkedSince ?? now) + breaker.maxAge,
    reason: `waiting for a listener: nobody is listening for ${line.target}`,
  });
}

async function awaitResult(deps: Deps, attemptId: string, line: Line, signal: AbortSignal): Promise<CallResult> {
  for (let pauseMs = 10; ; pauseMs = Math.min(pauseMs * 1.3, 250)) {
    await deps.sleep(Math.round(pauseMs), signal);
    const result = await throughOutage(() => resultSoFar(deps, attemptId, line), signal);
    if (result) return result;
  }
}

async function resultSoFar({ db, now }: Deps, attemptId: string, line: Line): Promise<CallResult | undefined> {
  const call = await findCall(db, attemptId);
  if (!call || call.state === 'unanswered') return UNANSWERED;
  if (call.state === 'withdrawn') return NOT_TAKEN;
  if (call.state === 'answered') return call.result;
  const isOffered = call.state === 'offered';
  if (now() < (isOffered ? call.takeBy : call.answerBy) || !(await stopWaiting(db, call))) return undefined;
  if (isOffered) await forgetListeners(db, line, call.offeredAt);
  return isOffered ? NOT_TAKEN : UNANSWERED;
}
