import { code, get, node, post, put, respond, set, split, webhook } from '../../test/features/n8n/rules/build.js';
import type { Fault, Row, Script } from './crm.js';

type Node = ReturnType<typeof node>;

/** Every workflow ends by posting each row to `/done`. A POST to `/orders`, `/invoices` or `/done` adds an effect. */
export interface Case {
  name: string;
  /** The bodies that its webhook is called with, in turn. Each has its rows under `items`. */
  calls: { items: Row[] }[];
  script: Script;
  build(url: string, childId: string): { nodes: Node[]; wires?: string[] };
  child?(url: string): Node[];
  /** No machine can heal it without a guess. */
  needsPerson?: true;
  /** The webhook's caller sends again once after an error. */
  resends?: true;
}

const rows = (count: number, more: (n: number) => object = () => ({})): Case['calls'] => [
  { items: Array.from({ length: count }, (_, at) => ({ n: at + 1, ...more(at + 1) })) },
];
const LIMITED = { status: 429, body: { detail: 'Request was throttled.' }, headers: { 'retry-after': '2' } };
const DOWN = { status: 503, body: { detail: 'Service temporarily unavailable, try again later.' } };
const OUTAGE_MS = 5 * 60_000;

const fails =
  (at: string, which: number[], fault: Fault, times = 1): Script =>
  ({ path, row, tries }) =>
    path === at && which.includes(row.n) && tries < times && fault;
const never: Script = () => undefined;
const outage: Script = ({ path, ageMs }) => path === 'orders' && ageMs < OUTAGE_MS && DOWN;

const done = (url: string): Node => post('Done', `${url}/done`, { jsonBody: '={{ { n: $json.n } }}' });
const order = (url: string, parameters = {}): Node => post('Order', `${url}/orders`, parameters);
const lookUp = (url: string): Node => get('Look up', `=${url}/people/{{ $json.n }}`);
const save = (url: string): Node => put('Save', `=${url}/contacts/{{ $json.n }}`);
const ask = (url: string): Node => post('Ask', `${url}/v1/0/chat/completions`);
const chain =
  (...steps: ((url: string, childId: string) => Node)[]): Case['build'] =>
  (url, childId) => ({ nodes: [webhook(), split(), ...steps.map((step) => step(url, childId)), done(url)] });
const looped =
  (batchSize: number): Case['build'] =>
  (url) => ({
    nodes: [webhook(), split(), node('Loop', 'splitInBatches', { batchSize, options: {} }), order(url), done(url)],
    wires: ['Webhook > Split', 'Split > Loop', 'Loop:1 > Order', 'Order > Done', 'Done > Loop'],
  });
const sub = (_: string, value: string): Node =>
  node('Sub', 'executeWorkflow', { workflowId: { __rl: true, mode: 'id', value }, options: {} });
const start = (): Node => node('Start', 'executeWorkflowTrigger', { inputSource: 'passthrough' });
const invoice = (url: string): Node => post('Invoice', `${url}/invoices`);
const badDate = (n: number): object => ({ date: n === 7 || n === 13 ? '2026/12/21' : '2026-12-01' });

export const CASES: Case[] = [
  { name: 'One row, 429', calls: rows(1), script: fails('orders', [1], LIMITED), build: chain(order) },
  { name: 'One row, 503', calls: rows(1), script: fails('orders', [1], DOWN), build: chain(order) },
  { name: 'One row, 503 four times', calls: rows(1), script: fails('orders', [1], DOWN, 4), build: chain(order) },
  { name: 'One row, five-minute outage', calls: rows(1), script: outage, build: chain(order) },
  { name: '20 rows, five-minute outage', calls: rows(20), script: outage, build: chain(order) },
  { name: '20 rows, two get 429', calls: rows(20), script: fails('orders', [7, 13], LIMITED), build: chain(order) },
  { name: '20 rows, the first gets 503', calls: rows(20), script: fails('orders', [1], DOWN), build: chain(order) },
  {
    name: '10 rows, the last five get 429',
    calls: rows(10),
    script: fails('orders', [6, 7, 8, 9, 10], LIMITED),
    build: chain(order),
  },
  {
    name: 'A GET gets 500',
    calls: rows(5),
    script: fails('people', [2], { status: 500 }),
    build: chain(lookUp, order),
  },
  { name: 'A GET is cut off', calls: rows(5), script: fails('people', [4], 'reset'), build: chain(lookUp, order) },
  { name: 'A PUT gets 502', calls: rows(5), script: fails('contacts', [3], { status: 502 }), build: chain(save) },
  { name: 'A PUT loses its reply', calls: rows(5), script: fails('contacts', [3], 'reset after'), build: chain(save) },
  {
    name: "A model's API gives 529",
    calls: rows(3),
    script: fails('v1', [2], { status: 529, body: { error: { type: 'overloaded_error', message: 'Overloaded' } } }),
    build: chain(ask, order),
  },
  {
    name: 'One row, a date as 2026/12/21',
    calls: rows(1, () => ({ due_date: '2026/12/21' })),
    script: never,
    build: chain(order),
  },
  {
    name: '20 rows, two dates, renamed by a Set node',
    calls: rows(20, badDate),
    script: never,
    build: chain(() => set('Map', '{ n: $json.n, due_date: $json.date }'), order),
  },
  {
    name: "20 rows, two dates, renamed in the node's body",
    calls: rows(20, badDate),
    script: never,
    build: chain((url) => order(url, { jsonBody: '={{ { n: $json.n, due_date: $json.date } }}' })),
  },
  {
    name: '"Lead" for "lead"',
    calls: rows(5, (n) => ({ status: n === 2 ? 'Lead' : 'lead' })),
    script: never,
    build: chain(() => set('Map', '{ n: $json.n, stage: $json.status }'), order),
  },
  {
    name: 'A number as text',
    calls: rows(5, (n) => ({ seats: n === 4 ? '3' : 3 })),
    script: never,
    build: chain(order),
  },
  {
    name: 'Spaces around an email address',
    calls: rows(5, (n) => ({ email: n === 5 ? ' dana@example.com ' : 'lee@example.com' })),
    script: never,
    build: chain(order),
  },
  { name: 'The last node gets 503', calls: rows(5), script: fails('done', [2], DOWN), build: chain(order) },
  {
    name: 'Two nodes each fail a row',
    calls: rows(5),
    script: (call) => fails('orders', [2], LIMITED)(call) || fails('invoices', [4], DOWN)(call),
    build: chain(order, invoice),
  },
  {
    name: 'One row fails at two nodes',
    calls: rows(5),
    script: (call) => fails('orders', [2], LIMITED)(call) || fails('invoices', [2], DOWN)(call),
    build: chain(order, invoice),
  },
  {
    name: 'A later node reads an earlier one',
    calls: rows(5),
    script: fails('orders', [3], LIMITED),
    build: chain(order, () => set('Back', "{ n: $('Split').item.json.n }")),
  },
  {
    name: 'A Code node maps the results',
    calls: rows(5),
    script: fails('orders', [3], DOWN),
    build: chain(order, () => code('Map', 'return $input.all().map((item) => ({ json: { n: item.json.id - 100 } }));')),
  },
  { name: 'A loop, one row at a time', calls: rows(6), script: fails('orders', [2, 5], LIMITED), build: looped(1) },
  { name: 'A loop with batches of three', calls: rows(6), script: fails('orders', [2], LIMITED), build: looped(3) },
  {
    name: 'Two branches that merge',
    calls: rows(6),
    script: fails('orders', [2], DOWN),
    build: (url) => ({
      nodes: [
        webhook(),
        split(),
        node(
          'Fork',
          'switch',
          { mode: 'expression', numberOutputs: 2, output: '={{ $json.n % 2 }}' },
          { typeVersion: 3.2 },
        ),
        order(url),
        invoice(url),
        node('Merge', 'merge', {}, { typeVersion: 3.2 }),
        done(url),
      ],
      wires: [
        'Webhook > Split',
        'Split > Fork',
        'Fork > Order',
        'Fork:1 > Invoice',
        'Order > Merge',
        'Invoice > Merge:1',
        'Merge > Done',
      ],
    }),
  },
  {
    name: 'The caller is answered first',
    calls: rows(5),
    script: fails('orders', [2], LIMITED),
    build: (url) => ({
      nodes: [webhook({ responseMode: 'responseNode' }), respond('text', 'ok'), split(), order(url), done(url)],
    }),
  },
  {
    name: 'A sub-workflow does the work',
    calls: rows(5),
    script: fails('orders', [2], LIMITED),
    build: (url, childId) => ({ nodes: [webhook(), split(), sub(url, childId)] }),
    child: (url) => [start(), order(url), done(url)],
  },
  {
    name: "A sub-workflow's result is used, one row",
    calls: rows(1),
    script: fails('orders', [1], DOWN),
    build: chain(sub),
    child: (url) => [start(), order(url)],
  },
  {
    name: "A sub-workflow's result is used, five rows",
    calls: rows(5),
    script: fails('orders', [2], DOWN),
    build: chain(sub),
    child: (url) => [start(), order(url)],
  },
  {
    name: 'The results are gathered',
    calls: rows(5),
    script: fails('orders', [2], LIMITED),
    build: chain(
      order,
      () => node('Gather', 'aggregate', { aggregate: 'aggregateAllItemData', options: {} }),
      () => node('Again', 'splitOut', { fieldToSplitOut: 'data', options: {} }),
    ),
  },
  {
    name: 'A POST is taken and gets 500',
    calls: rows(5),
    script: fails('orders', [1], { status: 500, performs: true }),
    build: chain(order),
    needsPerson: true,
  },
  {
    name: 'A POST loses its reply',
    calls: rows(5),
    script: fails('orders', [3], 'reset after'),
    build: chain(order),
    needsPerson: true,
  },
  {
    name: 'An email address is missing',
    calls: rows(5, (n) => ({ email: n === 2 ? '' : 'lee@example.com' })),
    script: never,
    build: chain(order),
    needsPerson: true,
  },
  {
    name: 'The key is revoked',
    calls: rows(3),
    script: fails('orders', [1, 2, 3], { status: 401, body: { detail: 'Invalid token.' } }, 99),
    build: chain(order),
    needsPerson: true,
  },
  {
    name: 'A newer PUT overtakes a failed one',
    calls: [1, 2].map((version) => ({ items: [{ n: 1, version }] })),
    script: ({ path, row, ageMs }) => path === 'contacts' && row.version === 1 && ageMs < 30_000 && DOWN,
    build: (url) => ({ nodes: [webhook(), split(), save(url)] }),
    needsPerson: true,
  },
  {
    name: 'The caller gets 500 and sends again',
    calls: rows(1),
    script: fails('orders', [1], DOWN),
    build: (url) => ({ nodes: [webhook({ responseMode: 'lastNode' }), split(), order(url), done(url)] }),
    needsPerson: true,
    resends: true,
  },
];
