import sql from 'sql-template-tag';
import { afterAll, expect, test } from 'vitest';
import { ROUTES } from '../../src/clients/http/routes/index.js';
import { TOKENS } from '../support/api-client.js';
import { startEffectsApi } from '../support/effects-api.js';
import { UNAVAILABLE } from '../support/errors.js';
import { startFakeClaude } from '../support/fake-claude.js';
import { useReprise } from '../support/reprise.js';
import { until } from '../support/until.js';

/** Every secret here holds this word, so one search finds any of them. */
const PLANTED = 'pl4nted';
const [PATH_KEY, BODY_KEY, VIEWER, PASSWORD] = ['path', 'bo&dy', 'viewer', 'pass<word'].map(
  (where) => `${PLANTED}-${where}-0123456789`,
);

const [claude, outside] = await Promise.all([startFakeClaude(), startEffectsApi()]);
const [hook, sender, crm] = ['hook', 'sender', 'crm'].map((name) => outside.endpoint(name));
const reprise = useReprise({
  variables: {
    ANTHROPIC_API_KEY: claude.apiKey,
    ANTHROPIC_BASE_URL: claude.url,
    REPRISE_VIEWER_TOKEN: VIEWER,
    CRM_KEY: PATH_KEY,
    CRM_LOGIN: BODY_KEY,
  },
  config: {
    targets: { crm: { url: `${crm.url}/\${CRM_KEY}`, body: { login: '${CRM_LOGIN}', data: '{{payload}}' } } },
    alerts: { channels: { ops: { type: 'webhook', url: hook.url } } },
    callbacks: { origins: outside.url, secret: `whsec_${'A'.repeat(32)}` },
  },
});
afterAll(() => Promise.all([claude.close(), outside.close()]));

test('no credential that a sender, a target or a person writes is shown, sent on or searchable', async () => {
  crm.always(({ path, body }) => {
    const echo = `${path} ${body.login} ${body.data.password}`;
    const message = `Refused ${echo.replaceAll('&', '&amp;').replaceAll('<', '\\u003c')}`;
    return { status: 418, body: { message } };
  });
  const key = `order-${PATH_KEY}`;
  const id = await reprise.post({
    source: `shop ${VIEWER}`,
    target: 'crm',
    payload: { password: PASSWORD },
    error: { ...UNAVAILABLE, body: VIEWER },
    idempotencyKey: key,
    entityKey: PATH_KEY,
    correlationId: PASSWORD,
    callbackUrl: `${sender.url}/${PATH_KEY}`,
  });
  const others = await reprise.postAll([
    { source: 'a', target: PATH_KEY, error: 'x', saga: { name: VIEWER, completed: [{ step: BODY_KEY }] } },
    {
      workflow: { id: PATH_KEY, name: VIEWER },
      execution: { id: '1', lastNodeExecuted: BODY_KEY, error: { message: 'x' } },
    },
  ]);
  const { incidentId } = await reprise.until(id, 'awaiting_approval');
  for (const other of others) await reprise.settled(other);
  await until(() => hook.calls.length >= 3);

  const actor = `dana ${VIEWER}`;
  await reprise.ok('POST', `/v1/failures/${id}/notes`, { text: `It is ${PASSWORD}`, actor });
  await reprise.ok('POST', `/v1/incidents/${incidentId}/assignee`, { assignee: PATH_KEY, actor });
  await reprise.ok('POST', `/v1/failures/${id}/requests`, { action: 'dismiss', reason: `See ${PASSWORD}`, actor });
  await reprise.ok('POST', '/v1/alerts/mute', { source: VIEWER, note: BODY_KEY, actor });
  await reprise.ok('POST', '/v1/targets/crm/pause', { note: VIEWER });
  await reprise.ok('POST', '/v1/session', { name: VIEWER });
  await reprise.decide(id, 'dismiss', { note: PASSWORD, actor });
  await reprise.until(id, (item) => item.callbacks[0]?.state === 'delivered');
  await reprise.untilCount('q=shop', 1);

  const places: Record<string, string> = {
    logs: reprise.logs.join(''),
    alerts: hook.calls.map(({ text }) => text).join(''),
    prompts: JSON.stringify(claude.requests.map(({ body }) => body)),
    callback: sender.calls[0].text,
    stored: JSON.stringify(
      await reprise.deps.db.rows(sql`
        select notes::text from notes union all select decisions::text from decisions
        union all select sessions::text from sessions union all select search_index::text from search_index`),
    ),
  };
  for (const each of [id, ...others]) {
    places[`history of ${each}`] = await reprise.historyText(each);
    places[each] = JSON.stringify(await reprise.get(each));
  }
  for (const { path } of ROUTES.filter(({ method }) => method === 'GET')) {
    const filled = path.replace('{id}', path.includes('incidents') ? String(incidentId) : id);
    places[path] = await (
      await fetch(reprise.url + filled, { headers: { authorization: `Bearer ${TOKENS.viewer}` } })
    ).text();
  }
  expect(claude.requests.length).toBeGreaterThan(0);
  expect([crm.calls[0].body.login, sender.calls[0].path.includes(PATH_KEY)]).toEqual([BODY_KEY, true]);
  expect(Object.keys(places).filter((place) => places[place].includes(PLANTED))).toEqual([]);
});
