import { describe, expect, it } from 'vitest';
import { reviewFix } from '../../../../src/features/n8n/rules/fix/review.js';
import { workflowView } from '../../../../src/features/n8n/views/masked.js';
import { code, flow, post, webhook } from './build.js';

const SECRET = '9f8e7d6c5b4a3210';
const parameters = {
  authentication: 'genericCredentialType',
  options: { timeout: 5000 },
  headerParameters: { parameters: [{ name: 'X-Api-Key', value: SECRET }] },
};
const workflow = flow([
  webhook(),
  post('Call', 'https://api.example.com/v1', parameters, {
    credentials: { httpHeaderAuth: { id: 'c1', name: 'Vault 7' } },
  }),
  code('Tidy', 'return $input.all();'),
]);
const review = (path: string, value?: unknown, node = 'Call') => reviewFix(workflow, [{ node, path, value }]);

describe('reviewing a fix', () => {
  it('changes only what was asked, and shows no secret', () => {
    const result = review('/headerParameters/parameters/1', { name: 'Accept', value: 'text/csv' });
    expect(result).toMatchObject({
      ok: true,
      callouts: [],
      diff: [{ node: 'Call', path: '/headerParameters/parameters/1' }],
    });
    expect(result.nodes[1].parameters.headerParameters.parameters.map(({ value }) => value)).toEqual([
      SECRET,
      'text/csv',
    ]);
    expect(result.nodes[1].credentials).toEqual(workflow.nodes[1].credentials);
    expect(JSON.stringify([result.diff, workflowView(workflow, [])])).not.toMatch(new RegExp(`${SECRET}|Vault 7`));
  });

  it.each([
    ['/url', 'https://api.example.com/v2/{{ $json.id }}', []],
    ['/jsonBody', '={{ JSON.stringify($json.contact) }}', []],
    ['/url', 'https://api.example.org/v1', ['host']],
    ['/url', 'http://api.example.com/v1', ['host']],
    ['/url', '=https://api.example.com{{ $json.rest }}', ['host']],
    ['/options/proxy', 'proxy.example.com:3128', ['host']],
    ['/jsonBody', '={{ $env.HOME }}', ['code']],
  ])('calls out %s = %s as %j', (path, value, kinds) => {
    expect(review(path, value).callouts.map(({ kind }) => kind)).toEqual(kinds);
  });

  it('calls out a change of code', () => {
    expect(review('/jsCode', 'return [];', 'Tidy').callouts).toMatchObject([{ kind: 'code', node: 'Tidy' }]);
  });

  it.each([
    ['/authentication', 'none', /credential/],
    ['/options', { timeout: 5000, allowUnauthorizedCerts: true }, /credential/],
    ['/headerParameters/parameters/0/value', 'another1secret', /secret/],
    ['/headerParameters/parameters/0/name', 'X-Note', /secret/],
    ['/headerParameters', undefined, /secret/],
    ['/jsonBody', '[masked]', /secret/],
    ['/jsonBody', '={{ $secrets.vault.crm }}', /secret/],
    ['/options/timeout', undefined, /adds the finding no-timeout/],
    ['/jsonBody', "={{ $('Gone').item.json }}", /adds the finding missing-node/],
    ['/headerParameters/parameters/5/name', 'A', /does not fit/],
    ['/url/host', 'A', /does not fit/],
    ['/__proto__/a', 1, /not a parameter/],
    ['/method', 'POST', /as it is/],
  ])('refuses %s = %j', (path, value, problem) => {
    expect(review(path, value)).toEqual({ ok: false, problems: [expect.stringMatching(problem)] });
  });

  it('refuses a node that does not exist', () => {
    expect(review('/url', 'a', 'Gone')).toEqual({ ok: false, problems: ['The workflow has no node "Gone".'] });
  });
});
