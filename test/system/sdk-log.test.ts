import { randomUUID } from 'node:crypto';
import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { Client, Connection } from '@temporalio/client';
import { expect, inject, test } from 'vitest';
import { Command } from '../support/command.js';
import { newDatabase } from '../support/database.js';
import { scratchFolder } from '../support/scratch.js';

test('a workflow task that fails is logged with its cause, masked', async ({ onTestFinished }) => {
  const { postgresUrl, temporalAddress: address } = inject('servers');
  const [cwd, taskQueue, secret] = [scratchFolder(onTestFinished), randomUUID(), `key${randomUUID()}`];
  const targets = { crm: { url: 'http://crm.test', headers: { Authorization: 'Bearer ${CRM_TOKEN}' } } };
  await writeFile(join(cwd, 'reprise.yaml'), JSON.stringify({ targets }));
  const servers = { DATABASE_URL: await newDatabase(postgresUrl), TEMPORAL_ADDRESS: address };
  const worker = new Command(['worker'], {
    cwd,
    env: { ...servers, REPRISE_TASK_QUEUE: taskQueue, CRM_TOKEN: secret },
  });
  onTestFinished(async () => void (await worker.stop('SIGKILL')));
  const connection = await Connection.connect({ address });
  onTestFinished(() => connection.close());

  const run = await new Client({ connection }).workflow.start(`unknown ${secret}`, {
    workflowId: taskQueue,
    taskQueue,
  });
  const line = JSON.parse(await worker.says(/^(\{"level":"warn".*"from":"temporal".*no such function.*)$/m));
  expect(line.run).toBe(run.firstExecutionRunId);
  expect(worker.stderr).not.toContain(secret.slice(0, 11));
  await run.terminate();
});
