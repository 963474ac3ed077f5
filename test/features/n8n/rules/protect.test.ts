import { describe, expect, it } from 'vitest';
import { Graph } from '../../../../src/features/n8n/rules/graph.js';
import { positionOf } from '../../../../src/features/n8n/rules/protect/nodes.js';
import { obstacleAt } from '../../../../src/features/n8n/rules/protect/obstacles.js';
import { worksRowByRow } from '../../../../src/features/n8n/rules/protect/row-by-row.js';
import { withChange } from '../../../../src/features/n8n/rules/protect/scene.js';
import { siteOf } from '../../../../src/features/n8n/rules/protect/site.js';
import { withoutProtection } from '../../../../src/features/n8n/rules/protect/wiring.js';
import { identityOf } from '../../../../src/features/n8n/rules/records.js';
import { code, flow, node, post, protectedFlow, put, respond, set, split, webhook } from './build.js';

const URL_ = 'https://api.example.com/orders';
const call = (parameters = {}, rest = {}) => post('A', URL_, parameters, rest);
const last = (expression = '$json') => post('Z', URL_, { jsonBody: `={{ ${expression} }}` });
const rows = (...nodes) => flow([webhook(), split(), ...nodes]);
const siteIn = (workflow) =>
  siteOf(
    workflow,
    workflow.nodes.find(({ name }) => name === 'A'),
  );
const loop = (parameters = {}) => node('Loop', 'splitInBatches', parameters);
const sum = () => node('Sum', 'aggregate');

describe('a node is left as it is', () => {
  it.each([
    ['error handling', rows(call({}, { onError: 'continueErrorOutput' }))],
    ['error handling', rows(call({ options: { response: { response: { neverError: true } } } }))],
    ['looks at its errors', rows(call(), last('$json.error'))],
    ['empty one', rows(call({}, { alwaysOutputData: true }))],
    ['one transaction', rows(node('A', 'postgres', { options: { queryBatching: 'transaction' } }))],
    ['community node', rows(node('A', 'n8n-nodes-other.thing'))],
    ['takes the rows together', rows(call(), sum(), last())],
    ['takes the rows together', rows(call(), { ...last(), executeOnce: true })],
    ['takes the rows together', rows(call(), last('$input.all().length'))],
    ['takes the rows together', rows(call(), node('Join', 'merge', { mode: 'combine' }), last())],
    ['reprise-row-by-row', rows(call(), code('Count', 'return [{ json: { n: items.length } }]'), last())],
    ["row's position", rows(call({ url: `=${URL_}/{{ $itemIndex }}` }))],
    ['cannot serve', rows(call(), last("$('A').first().json"))],
    ['cannot serve', rows(call(), last('$node["Split"].json'))],
    ['takes the rows together', rows(call(), last('$($json.name).item'))],
    [
      'cannot serve',
      flow([webhook(), split(), call(), last("$('A').all()")], {
        wires: ['Webhook > Split', 'Split > A', 'Webhook > Z'],
      }),
    ],
    ['waits for the result', flow([webhook({ responseMode: 'lastNode' }), call()])],
    ['waits for the result', flow([webhook({ responseMode: 'responseNode' }), call(), respond('text', 'ok')])],
    [
      'not a Loop Over Items',
      flow([webhook(), call(), node('More', 'if')], { wires: ['Webhook > A', 'A > More', 'More > A'] }),
    ],
    [
      'end early',
      flow([webhook(), loop({ batchSize: 5 }), call(), node('Some', 'filter')], {
        wires: ['Webhook > Loop', 'Loop:1 > A', 'A > Some', 'Some > Loop'],
      }),
    ],
    ['may not say', rows(node('A', 'twilio'), last("$('Split').item.json"))],
  ])('with a reason that has "%s" in it (%#)', (reason, workflow) => {
    expect(obstacleAt(siteIn(workflow))).toContain(reason);
  });

  it('in a sub-workflow only where a caller may use the result', () => {
    const child = flow([node('In', 'executeWorkflowTrigger'), call()], { id: 'child' });
    const sub = () => node('Sub', 'executeWorkflow', { workflowId: { value: 'child' } });
    expect(obstacleAt(siteIn(child), [rows(sub())])).toBeUndefined();
    expect(obstacleAt(siteIn(child), [rows(sub()), rows(sub(), last())])).toContain('goes on with its result');
    expect(obstacleAt(siteIn(child), [])).toContain('callers are not known');
  });
});

describe('a node is protected', () => {
  it.each([
    ['where what gathers its rows has no effect', rows(call(), sum())],
    ['where it never has more than one row', flow([webhook(), call(), sum(), last("$('A').first().json")])],
    [
      'after the caller has been answered',
      flow([webhook({ responseMode: 'responseNode' }), respond('text', 'ok'), call()]),
    ],
    [
      "on its author's word",
      rows(call(), { ...code('Own', 'return other(items)'), notes: 'reprise-row-by-row' }, last()),
    ],
    [
      'with a key made of the position',
      rows(
        call({
          sendHeaders: true,
          headerParameters: { parameters: [{ name: 'Idempotency-Key', value: '={{ $itemIndex }}' }] },
        }),
      ),
    ],
  ])('%s', (_, workflow) => expect(obstacleAt(siteIn(workflow))).toBeUndefined());
});

describe('code for all items', () => {
  it.each([
    'return $input.all();',
    'return items.map((item) => ({ json: { id: item.json.id } }))',
    'const items = $input.all();\nreturn items.filter(({ json }) => json.ok);',
    'for (const item of $input.all()) { item.json.done = true; }\nreturn $input.all();',
    'const out = [];\nfor (const item of items) { out.push({ json: item.json }); }\nreturn out;',
  ])('works row by row: %s', (text) => expect(worksRowByRow(code('Code', text))).toBe(true));

  it.each([
    'return [{ json: { rows: items.map((item) => item.json) } }]',
    'return items.map((item, index) => ({ json: { index } }))',
    'return items.map((item) => ({ json: { of: items.length } }))',
    'return items.filter((item) => item.json.ok).slice(0, 1)',
    'let total = 0;\nfor (const item of items) { total = total + item.json.n; item.json.total = total; }\nreturn items;',
    'const rows = [];\nfor (const item of items) rows.push(item.json);\nreturn [{ json: { rows } }];',
    'const seen = new Set();\nreturn items.filter((item) => !seen.has(item.json.id) && seen.add(item.json.id))',
    'return [$input.first()]',
  ])('does not: %s', (text) => expect(worksRowByRow(code('Code', text))).toBe(false));
});

describe('protection', () => {
  const nodes = () =>
    [webhook(), split(), loop(), call({}, { retryOnFail: true }), post('B', URL_), last()].map((one, at) => ({
      ...one,
      position: [208 * at, at === 5 ? -176 : 0],
    }));
  const wires = ['Webhook > Split', 'Split > Loop', 'Loop:1 > A', 'A > B', 'B > Loop', 'Loop > Z'];

  it('puts no node on another, and is taken out without a trace', () => {
    const given = nodes();
    const wired = protectedFlow(given, { wires, name: 'Orders' });
    const places = wired.nodes.map(positionOf);
    const overlaps = places.filter(([x, y], at) =>
      places.slice(at + 1).some(([left, top]) => Math.abs(left - x) < 150 && Math.abs(top - y) < 150),
    );
    expect([wired.nodes.length, overlaps]).toEqual([16, []]);
    expect(withoutProtection(wired)).toEqual(flow(given, { wires, name: 'Orders' }));
  });

  it("keeps a node's name out of the code that it writes", () => {
    const name = "It's }} {{ a \\ name";
    const wired = protectedFlow([webhook(), post(name, URL_)]);
    const texts = wired.nodes
      .map(({ parameters }) => JSON.stringify(parameters))
      .filter((text) => text.includes('attempt'));
    expect(texts.map((text) => text.split(' }}').length - 1)).toEqual([1, 1]);
    expect(withoutProtection(wired).nodes[1].onError).toBeUndefined();
  });
});

describe('a change of the body', () => {
  const site = siteIn(rows(call({ jsonBody: '={{ { total: $json.amount, count: 1 } }}' })));
  const scene = { row: { json: { id: 1, amount: 100 } }, earlier: {} };
  const changed = (after) => withChange(scene, site, { isBody: true }, { total: 100, count: 1 }, after).row.json;

  it('reaches the field of the row that it was made of', () =>
    expect(changed({ total: 90, count: 1 })).toEqual({ id: 1, amount: 90 }));
  it('leaves a field that only happens to have the same value', () =>
    expect(changed({ total: 100, count: 2 })).toEqual(scene.row.json));
});

describe('the record that a node overwrites', () => {
  const pathsOf = (one, trigger = webhook()) =>
    identityOf(one, new Graph(flow([trigger, set('Map', '$json'), one])))?.reads.map(({ path }) => path.join('.'));

  it('is named by its address, its matching columns or an id', () => {
    expect(pathsOf(put('A', `=${URL_}/{{ $json.order["no"].trim() }}`))).toEqual(['json.order.no']);
    const columns = {
      mappingMode: 'defineBelow',
      matchingColumns: ['mail'],
      value: { mail: '={{ $json.email }}', name: '={{ $json.name }}' },
    };
    expect(pathsOf(node('A', 'googleSheets', { operation: 'update', columns }))).toEqual(['json.email']);
    expect(
      pathsOf(node('A', 'hubspot', { operation: 'update', name: '={{ $json.name }}', dealId: '={{ $json.deal_id }}' })),
    ).toEqual(['json.deal_id']);
  });

  it('is the whole row for what a schedule adds, and none for what a webhook does', () => {
    const adding = post('A', URL_, { jsonBody: '={{ $json }}' });
    expect([pathsOf(adding, node('Clock', 'scheduleTrigger')), pathsOf(adding)]).toEqual([['json'], undefined]);
  });
});
