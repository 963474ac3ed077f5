import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { errorWorkflow } from '../../../../src/features/n8n/rules/error-workflow.js';
import { LINT_RULES, lintWorkflow } from '../../../../src/features/n8n/rules/lint/lint.js';
import { readExport } from '../../../../src/features/n8n/rules/read-export.js';
import { code, condition, flow, get, node, post, protectedFlow, respond, set, split, webhook } from './build.js';

const URL_ = 'https://api.example.com/orders';
const header = (name: string, value: string) => ({
  sendHeaders: true,
  headerParameters: { parameters: [{ name, value }] },
});
const sql = (name: string, query: string) => node(name, 'postgres', { operation: 'executeQuery', query });
const loop = (name = 'Loop', typeVersion = 3) => node(name, 'splitInBatches', {}, { typeVersion });
const step = (name: string) => node(name, 'noOp');
const agent = () => node('Agent', '@n8n/n8n-nodes-langchain.agent');
const mail = () => node('Mail', 'emailSend');
const continuing = () => get('Call', URL_, {}, { onError: 'continueRegularOutput' });
const branching = (subject) => ({ ...subject, onError: 'continueErrorOutput' });
const retrying = (subject) => ({ ...subject, retryOnFail: true });
const late = () => webhook({ responseMode: 'responseNode' });

/** For each rule, workflows that it must fault and workflows that it must not. */
const CASES = {
  'no-error-workflow': {
    bad: [flow([webhook()]), flow([node('Clock', 'scheduleTrigger')], { settings: { errorWorkflow: 'DEFAULT' } })],
    good: [
      flow([webhook()], { settings: { errorWorkflow: 'a' } }),
      flow([node('Click', 'manualTrigger')]),
      flow([webhook(), node('Own', 'errorTrigger')]),
    ],
  },
  'dead-error-workflow': {
    bad: ['draft', 'plain', 'deleted'].map((errorWorkflow) => flow([], { settings: { errorWorkflow } })),
    good: [flow([], { settings: { errorWorkflow: 'live' } })],
  },
  'swallowed-error': {
    bad: [flow([continuing(), step('Next')]), flow([get('Call', URL_, {}, { continueOnFail: true })])],
    good: [
      flow([continuing(), condition('string', 'exists', 'strict')]),
      flow([continuing(), step('Next'), code('Log', 'return $json.error')]),
      flow([node('In', 'executeWorkflowTrigger'), continuing()]),
    ],
  },
  'unwired-error-output': {
    bad: [
      flow([branching(get('Call', URL_)), step('Next')]),
      flow([branching(condition('boolean', 'true', 'strict')), step('No')], { wires: ['If:1 > No'] }),
    ],
    good: [flow([branching(get('Call', URL_)), step('Next')], { wires: ['Call:1 > Next'] })],
  },
  'inline-secret': {
    bad: [
      get('Call', URL_, header('X-Api-Key', 'a81f03c97be2')),
      get('Call', `${URL_}?api_key=a81f03c97be2d4`),
      code('Code', 'const apiKey = "a81f03c97be2d4";'),
    ].map((one) => flow([one])),
    good: [
      get('Call', URL_, header('Authorization', '=Bearer {{ $json.token2 }}')),
      get('Call', URL_, header('X-Api-Key', 'YOUR_KEY_123')),
      code('Code', 'const token = response1.access_token;'),
    ].map((one) => flow([one])),
  },
  'missing-node': {
    bad: [
      flow([set('Read', "$('Gone').item.json")]),
      flow([code('Read', 'return $node["constructor"].json')]),
      flow([step('A')], { wires: ['A > B'] }),
      flow([step('A')], { wires: ['4f2c > A'] }),
    ],
    good: [
      flow([step("Dana's"), set('Read', "$('Dana\\'s').item.json")]),
      flow([code('Read', "// $('Gone')\nreturn $(`Step ${n}`).all()")]),
      flow([get('Call', "$('Gone')")]),
    ],
  },
  'import-suffix': {
    bad: [flow([step('Load1'), set('Read', "$('Load').item.json")])],
    good: [
      flow([step('Respond 400'), set('Read', "$('Respond').item.json")]),
      flow([step('Load'), step('Load1'), set('Read', "$('Load').item.json")]),
    ],
  },
  'insert-without-returning': {
    bad: [
      flow([sql('Add', 'insert into t values (1)'), set('Use', '$json.id')]),
      flow([sql('Add', 'INSERT INTO t VALUES (1)'), step('Next'), set('Use', "$('Add').item.json.id")]),
    ],
    good: [
      flow([sql('Add', 'INSERT INTO t VALUES (1) RETURNING id'), set('Use', '$json.id')]),
      flow([sql('Add', 'INSERT INTO t VALUES (1)'), set('Use', '$json.success')]),
    ],
  },
  'send-before-mark': {
    bad: [flow([mail(), sql('Mark', 'UPDATE t SET sent_at = now()')])],
    good: [
      flow([sql('Claim', "UPDATE t SET state = 'sending'"), mail(), sql('Mark', "UPDATE t SET state = 'sent'")]),
      flow([webhook(), mail(), sql('Mark', 'UPDATE t SET sent_at = now()')]),
      flow([mail(), sql('Note', 'UPDATE t SET consent = true')]),
    ],
  },
  'loop-wiring': {
    bad: [['Loop:0 > A', 'A > Loop'], ['Loop:1 > A'], ['Loop:0 > A']].map((wires) =>
      flow([loop(), step('A')], { wires }),
    ),
    good: [
      flow([loop('Loop', 2), step('A')], { wires: ['Loop:0 > A', 'A > Loop'] }),
      flow([loop('Outer'), loop(), step('A')], {
        wires: ['Outer:1 > Loop', 'Loop:1 > A', 'A > Loop', 'Loop:0 > Outer'],
      }),
    ],
  },
  'loose-condition': {
    bad: [flow([condition('boolean', 'true', 'loose')]), flow([condition('number', 'lt', 'loose')])],
    good: [
      condition('boolean', 'true', 'strict'),
      condition('number', 'lt', 'loose', 3),
      condition('number', 'lt', 'loose', 2, '={{ $json.price * $json.count }}'),
      condition('boolean', 'true', 'loose', 2, '={{ $json.a > 1 }}'),
    ].map((one) => flow([one])),
  },
  'slow-webhook': {
    bad: [
      flow([late(), agent(), respond('text', 'ok')]),
      flow([webhook({ responseMode: 'lastNode' }), agent(), mail()]),
    ],
    good: [
      flow([late(), agent(), respond('text', '={{ $json.output }}')]),
      flow([webhook({ responseMode: 'lastNode' }), agent()]),
      flow([late(), step('Check'), respond('text', 'ok'), agent()]),
      flow([webhook(), agent()]),
    ],
  },
  'stringified-response': {
    bad: [
      flow([respond('json', '={"a": "{{ JSON.stringify($json) }}"}')]),
      flow([respond('text', '={{ JSON.stringify($json) }}')]),
    ],
    good: [
      flow([respond('json', '={"a": {{ JSON.stringify($json) }} }')]),
      flow([respond('json', '={{ JSON.stringify($json) }}')]),
    ],
  },
  'no-retry': {
    bad: [flow([webhook(), get('Call', URL_)])],
    good: [
      flow([webhook(), retrying(get('Call', URL_))]),
      flow([webhook(), post('Call', URL_)]),
      flow([webhook(), get('Call', URL_, {}, { disabled: true })]),
    ],
  },
  'no-timeout': {
    bad: [flow([webhook(), post('Call', URL_)])],
    good: [
      flow([webhook(), post('Call', URL_, { options: { timeout: 5000 } })]),
      flow([webhook(), post('Call', URL_, {}, { notes: 'reprise-ignore: no-retry, no-timeout' })]),
    ],
  },
  'unsafe-retry': {
    bad: [flow([retrying(post('Call', URL_))]), flow([retrying(mail())])],
    good: [
      post('Call', URL_, header('Idempotency-Key', '={{ $json.id }}')),
      post('Call', `${URL_}/search`),
      node('Store', 'awsS3', { operation: 'upload', fileName: 'report.csv' }),
      post('Call', URL_, { method: 'PUT' }),
    ].map((one) => flow([retrying(one)])),
  },
  'unprotected-rows': {
    bad: [flow([webhook(), split(), post('Call', URL_)])],
    good: [
      flow([webhook(), post('Call', URL_)]),
      flow([webhook(), split(), get('Call', URL_)]),
      flow([webhook(), split(), branching(post('Call', URL_))]),
      protectedFlow([webhook(), split(), post('Call', URL_)]),
    ],
  },
  'stale-protection': {
    bad: [protectedFlow([webhook({ responseMode: 'lastNode' }), split(), post('Call', URL_)])],
    good: [protectedFlow([webhook(), split(), post('Call', URL_)])],
  },
  'http-in-code': {
    bad: [
      flow([code('Code', 'await fetch("https://example.com")')]),
      flow([code('Code', 'await this.helpers.httpRequest({})')]),
    ],
    good: [flow([code('Code', '// fetch(url)\nreturn { script: "fetch(url)", rows: cache.fetch(1) }')])],
  },
};

const surroundings = {
  complete: true,
  workflows: new Map([
    ['live', flow([node('On error', 'errorTrigger')], { activeVersionId: 'v' })],
    ['draft', flow([node('On error', 'errorTrigger')], { activeVersionId: null })],
    ['plain', flow([webhook()], { activeVersionId: 'v' })],
  ]),
};

describe.each(LINT_RULES.map(({ id }) => id))('%s', (rule) => {
  const faults = (workflow) => lintWorkflow(workflow, surroundings).some((finding) => finding.rule === rule);
  it('finds the problem', () => expect(CASES[rule].bad.map(faults)).not.toContain(false));
  it('passes what only looks like it', () => expect(CASES[rule].good.map(faults)).not.toContain(true));
});

it('names the node and the place of a secret, but not the secret', () => {
  const [finding] = lintWorkflow(CASES['inline-secret'].bad[0]);
  expect(finding).toMatchObject({
    node: 'Call',
    message: expect.stringContaining('headerParameters.parameters.0.value'),
  });
  expect(JSON.stringify(finding)).not.toContain('a81f03c97be2');
});

it('ships the error workflow that connect makes, and examples that pass', () => {
  const example = (file: string) => readFileSync(new URL(`../../../../examples/n8n/${file}`, import.meta.url), 'utf8');
  expect(JSON.parse(example('error-workflow.json'))).toEqual(errorWorkflow('http://127.0.0.1:8700'));
  const rules = (file: string) => lintWorkflow(readExport(example(file))[0]).map(({ rule }) => rule);
  expect([rules('error-workflow.json'), rules('per-item.json')]).toEqual([[], ['no-error-workflow']]);
});
