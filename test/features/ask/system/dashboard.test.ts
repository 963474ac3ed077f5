import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, describe, expect, test } from 'vitest';
import { TOKENS } from '../../../support/api-client.js';
import { hasChromium, useBrowser } from '../../../support/browser.js';
import { startFakeOpenAi } from '../../../support/fake-openai.js';
import { useReprise } from '../../../support/reprise.js';
import { scratchFolder } from '../../../support/scratch.js';

const openai = await startFakeOpenAi();
afterAll(openai.close);

describe.runIf(hasChromium())("an incident's page", () => {
  const runbooks = scratchFolder(afterAll);
  writeFileSync(join(runbooks, 'crm.md'), '# Forbidden\nAsk sales for a new key.');
  const reprise = useReprise({ config: { claude: { fallback: openai.settings }, search: { runbooks } } });
  const { visit, faults } = useBrowser(reprise);

  test('shows the runbook that fits, and answers a viewer in plain text with links to the sources', async () => {
    const { id, incidentId } = await reprise.settled(
      await reprise.target().fail({ status: 403, message: 'Forbidden' }),
    );
    openai.reply(`<img src=x> The key is wrong [${id}].`);
    const page = await visit(`incidents/${incidentId}`, { token: TOKENS.viewer });
    await page.getByRole('region', { name: 'From the runbooks' }).getByText('Ask sales').waitFor();
    const box = page.getByRole('region', { name: 'Ask', exact: true });
    await box.getByLabel('Question').fill('Why?');
    await box.getByRole('button', { name: 'Ask' }).dblclick();
    await box.getByText('<img src=x> The key is wrong').waitFor();
    expect(await box.getByRole('link', { name: id }).getAttribute('href')).toContain(`failures/${id}`);
    expect(faults).toEqual([]);
  });
});
