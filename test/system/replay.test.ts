import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { historyToJSON } from '@temporalio/common/lib/proto-utils';
import { Worker } from '@temporalio/worker';
import { describe, expect, inject, test } from 'vitest';
import { addFix, storeDraft } from '../../src/features/n8n/store/fixes.js';
import * as workflows from '../../src/workflows/index.js';
import { DECLINED, FORBIDDEN, HUNG_UP, invalid, UNAVAILABLE } from '../support/errors.js';
import { orderSaga } from '../support/order-saga.js';
import { useReprise } from '../support/reprise.js';
import { until } from '../support/until.js';

const FOLDER = 'test/fixtures/histories';

const histories = readdirSync(FOLDER).map((name) => ({
  workflowId: name,
  history: JSON.parse(readFileSync(`${FOLDER}/${name}`, 'utf8')),
}));

test('every type of workflow has a released history', () => {
  const types = histories.map(
    ({ history }) => history.events[0].workflowExecutionStartedEventAttributes.workflowType.name,
  );
  expect(Object.keys(workflows).filter((type) => !types.includes(type))).toEqual([]);
});

test("today's workflows replay every released history", async () => {
  const errors: Record<string, string | undefined> = {};
  const options = { workflowBundle: { codePath: inject('servers').bundlePath } };
  for await (const { workflowId, error } of Worker.runReplayHistories(options, histories))
    errors[workflowId] = error?.message;
  expect(errors).toStrictEqual(Object.fromEntries(histories.map(({ workflowId }) => [workflowId, undefined])));
});

// RECORD_HISTORIES=NAME adds a set of histories under that name. Those of a release are never changed.
const recording = process.env.RECORD_HISTORIES;
if (recording) {
  describe.concurrent('recording', () => {
    const reprise = useReprise();
    const handle = (id: string) => reprise.temporal.workflow.getHandle(id);
    const waiting = async (id: string) => {
      await reprise.settled(id);
      await until(async () => (await reprise.historyText(id)).includes('waiting for approval'));
      return id;
    };
    const after = async (started: Promise<string>, act: (id: string) => Promise<unknown>) =>
      act(await started).then(() => started);
    const chore = async (type: string, ...args: string[]) => {
      const { taskQueue } = reprise;
      return (await reprise.temporal.workflow.start(type, { taskQueue, workflowId: type, args })).workflowId;
    };
    const SCENARIOS: Record<string, () => Promise<string>> = {
      backoff: () =>
        reprise
          .target({}, { retry: { baseDelay: '3s', maxDelay: '3s' } })
          .first(UNAVAILABLE)
          .fail(UNAVAILABLE),
      repaired: () => reprise.target().fail(invalid('seats', 'must be an integer'), { seats: '1' }),
      async backlog() {
        const crm = reprise.target({ concurrency: 1 });
        const id = (await reprise.postAll([1, 2, 3].map(() => crm.failure(UNAVAILABLE))))[2];
        await reprise.settled(id);
        expect(await reprise.ranInPlace(id)).toBe(true);
        return id;
      },
      verified: () => reprise.target({ verify: {} }).fail(HUNG_UP),
      parked: () =>
        reprise
          .target({ breaker: { failures: 1, cooldown: '3s' } })
          .first(UNAVAILABLE)
          .fail(UNAVAILABLE),
      compensated: () => orderSaga(reprise).failAt('ship', DECLINED),
      expired: () => reprise.target({}, { approval: { timeout: '3s' } }).fail(FORBIDDEN),
      approved: () => after(reprise.target().fail(HUNG_UP).then(waiting), (id) => reprise.decide(id, 'approve')),
      signalled: () =>
        after(reprise.target().fail(HUNG_UP).then(waiting), (id) =>
          handle(id).signal('decide', { decision: 'reject' }),
        ),
      cancelled: () => after(reprise.target().fail(HUNG_UP).then(waiting), (id) => handle(id).cancel()),
      async callback() {
        reprise.configure({ callbacks: { origins: reprise.api.url, secret: `whsec_${'A'.repeat(32)}` } });
        const id = await reprise
          .target()
          .fail(UNAVAILABLE, 1, { callbackUrl: reprise.api.endpoint('sender').first(UNAVAILABLE).url });
        return `${id}-${(await reprise.until(id, ({ callbacks }) => callbacks[0])).callbacks[0].id}`;
      },
      analysis: async () =>
        chore('analyseIncident', (await reprise.settled(await reprise.target().fail(FORBIDDEN))).incidentId),
      token: () => chore('keepTokenAlive', reprise.target().name),
      redrive: () => chore('redriveDeadLetters'),
      canary: () => chore('sendCanary'),
      digest: () => chore('sendDigest'),
      backfill: () => chore('backfillN8n'),
      draft: () => chore('draftFix', 'fix_gone'),
      async rollback() {
        const n8n = reprise.api.endpoint('n8n').always(() => ({
          status: n8n.calls.filter(({ path }) => path.includes('/workflows/')).length < 3 ? 503 : 404,
          body: { message: 'Not here' },
        }));
        reprise.configure({ n8n: { url: n8n.url, apiKey: 'an-n8n-api-key' } });
        const fix = { id: 'fix_1', failureId: 'f_1', workflowId: 'w1', requestedBy: '', requestedAt: 0, changedAt: 0 };
        await addFix(reprise.deps.db, { ...fix, state: 'rolling_back' });
        await storeDraft(reprise.deps.db, fix.id, {}, { workflowId: 'w1', backup: { nodes: [] } });
        return chore('rollBackFix', fix.id);
      },
    };

    test.each(Object.keys(SCENARIOS))('%s', async (name) => {
      const id = await SCENARIOS[name]();
      const ended = await until(
        () =>
          handle(id)
            .describe()
            .catch(() => undefined),
        (run) => run?.closeTime,
      );
      expect(['COMPLETED', 'CANCELLED']).toContain(ended.status.name);
      const anonymous = (key: string, value: unknown) =>
        key === 'identity' ? undefined : typeof value === 'string' ? value.replace(/^\d+@.*/, 'worker') : value;
      const history = JSON.stringify(JSON.parse(historyToJSON(await handle(id).fetchHistory())), anonymous);
      writeFileSync(`${FOLDER}/${recording}-${name}.json`, `${history}\n`, { flag: 'wx' });
    });
  });
}
