import { afterAll, expect, test } from 'vitest';
import { startAlertHooks } from '../../../support/alert-hooks.js';
import { FORBIDDEN } from '../../../support/errors.js';
import { useReprise } from '../../../support/reprise.js';

const hooks = await startAlertHooks();
afterAll(() => hooks.close());
const reprise = useReprise({ config: { alerts: { channels: { ops: hooks.channel('ops') } } } });

test("an assistant's request raises one alert, unless its source is muted", async () => {
  const [quiet, crm] = [reprise.target({}, { alerts: { mute: true } }), reprise.target()];
  for (const target of [quiet, crm, crm]) {
    const { id } = await reprise.settled(await target.fail(FORBIDDEN, { ref: 1 }));
    await reprise.ok('POST', `/v1/failures/${id}/requests`, { action: 'retry', reason: 'The key is valid again' });
  }
  expect(await hooks.nth(1, 'An assistant asks')).toMatchObject({
    title: `An assistant asks for a retry in ${crm.name}`,
    text: expect.stringContaining('The key is valid again'),
  });
  expect((await reprise.request('GET', '/v1/alerts')).text.match(/An assistant asks/g)).toHaveLength(1);
});
