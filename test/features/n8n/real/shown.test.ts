import { expect, it } from 'vitest';
import { executionView, workflowView } from '../../../../src/features/n8n/views/masked.js';
import { node, post, webhook } from '../rules/build.js';
import { api, deploy, service } from './support/instance.js';

it('shows a workflow and its failed execution with every secret masked', async () => {
  const target = await service(() => 422);
  const parameters = [
    { name: 'Authorization', value: 'Bearer planted-inline-1234' },
    { name: 'X-Crm-Key', value: 'planted-custom-5678' },
  ];
  const jsCode = 'return [{ json: { email: $json.body.email, copy: $json.body.password } }];';
  const workflow = await deploy([
    webhook(),
    node('Get token', 'code', { jsCode }),
    post('Call', `${target.url}/v1?api_key=planted-query-9012`, {
      sendHeaders: true,
      headerParameters: { parameters },
    }),
  ]);
  const headers = { authorization: 'Bearer planted-inbound-3456', 'x-shop-key': 'planted-inbound-7890' };
  const run = await workflow.run({ email: 'dana@example.com', password: 'planted-password' }, { headers });

  const execution = executionView(run, api.connection.url, []);
  expect(execution).toMatchObject({
    status: 'error',
    error: { status: 422 },
    failedNode: 'Call',
    failedInput: [{ email: 'dana@example.com' }],
    runs: [{ node: 'Webhook', items: 1 }, { node: 'Get token' }, { node: 'Call', status: 'error' }],
  });
  const shown = workflowView(await api.workflow(workflow.id), []);
  expect(shown).toMatchObject({
    published: true,
    connections: [{ from: 'Webhook' }, { from: 'Get token', outputs: { main: [[{ node: 'Call' }]] } }],
    findings: expect.arrayContaining([expect.objectContaining({ rule: 'inline-secret' })]),
  });
  expect(JSON.stringify([execution, shown]).match(/planted[\w-]*/g)).toBeNull();
});
