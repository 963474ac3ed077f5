import { afterAll, beforeAll, expect } from 'vitest';
import { all } from '../../../../../src/features/n8n/api/api.js';
import { planProtect } from '../../../../../src/features/n8n/api/protect.js';
import { findCredential } from '../../../../../src/features/n8n/api/steps.js';
import { ERROR_WORKFLOW_NAME } from '../../../../../src/features/n8n/rules/error-workflow.js';
import { ROWS_PATH } from '../../../../../src/features/n8n/rules/protect/wiring.js';
import { TOKENS } from '../../../../support/api-client.js';
import { type Options, useReprise } from '../../../../support/reprise.js';
import { atExit, scratchFolder } from '../../../../support/scratch.js';
import { until } from '../../../../support/until.js';
import { webhook } from '../../rules/build.js';
import { repriseN8n } from '../../rules/cli.js';
import { api, deploy, n8n, save } from './instance.js';

/** The whole service, with the error workflow that `reprise n8n connect` makes for it. */
export function useConnectedReprise(options: () => Promise<Options> = async () => ({})) {
  const reprise = useReprise(async () => {
    const given = await options();
    return { ...given, config: { n8n: { url: n8n.url, apiKey: n8n.apiKey }, ...given.config } };
  });
  let dataFolder: string;
  const cli = (...words: string[]) =>
    repriseN8n(words, {
      N8N_API_KEY: n8n.apiKey,
      REPRISE_DATA_DIR: dataFolder,
      REPRISE_URL: reprise.url,
      REPRISE_TOKEN: TOKENS.operator,
      REPRISE_INTAKE_TOKEN: TOKENS.intake,
    });
  let errorWorkflow: string;
  beforeAll(async () => {
    dataFolder = scratchFolder(atExit);
    expect(await cli('connect', (await save([webhook()])).id, '--url', n8n.url)).toMatchObject({ code: 0 });
    errorWorkflow = (await all(api.workflows())).find(({ name }) => name === ERROR_WORKFLOW_NAME).id;
  });
  afterAll(async () => {
    for (const command of ['unprotect', 'disconnect'])
      expect(await cli(command, '--all', '--url', n8n.url)).toMatchObject({ code: 0 });
  });

  const itemsOf = async (...sources: string[]) => {
    const pages = sources.map((source) => reprise.ok('GET', `/v1/failures?source=${encodeURIComponent(source)}`));
    return (await Promise.all(pages)).flatMap(({ items }) => items);
  };
  /** The ids that intake has answered n8n's reports with. */
  const receipts = () =>
    reprise.logs
      .map((line) => JSON.parse(line))
      .filter(({ event }) => event === 'accepted')
      .map(({ failure }) => failure);

  return {
    reprise,
    cli,
    itemsOf,
    /** Publishes a workflow that reports its failures. `source` is its policy. */
    async reporting(nodes, { source = undefined as object | undefined, settings = {} } = {}) {
      const workflow = await deploy(nodes, { settings: { errorWorkflow, ...settings } });
      if (source) reprise.configure({ sources: { [workflow.name]: source } });
      return workflow;
    },
    dataFolder: () => dataFolder,
    /** Publishes a workflow and protects it, as the command does but without its start-up. */
    async protecting(nodes, { source = undefined as object | undefined, repriseUrl = reprise.url, ...options } = {}) {
      for (const [at, node] of nodes.entries()) node.position = [224 * at, 0];
      const prepare = async (saved) => {
        const credentialId = await findCredential(api, await api.workflow(errorWorkflow));
        const reporting = () => ({ url: repriseUrl + ROWS_PATH, credentialId });
        await planProtect(api, [saved], saved, reporting, () => '').run();
        return api.workflow(saved.id);
      };
      const workflow = await deploy(nodes, { ...options, settings: { errorWorkflow } }, api, prepare);
      if (source) reprise.configure({ sources: { [workflow.name]: source } });
      return workflow;
    },
    /** A workflow's items, newest first, once there are so many and none is under way. */
    async allSettled({ name }: { name: string }, count: number) {
      const isSettled = ({ status }) => status !== 'queued' && status !== 'recovering';
      await until(
        () => itemsOf(name),
        (items) => items.length >= count && items.every(isSettled),
      );
      return Promise.all((await itemsOf(name)).map(({ id }) => reprise.get(id)));
    },
    /** The first item of a workflow, once it has ended or waits for a person. */
    async settledItem({ name }: { name: string }) {
      await expect.poll(() => itemsOf(name)).not.toEqual([]);
      return reprise.settled((await itemsOf(name)).at(-1).id);
    },
    /** Waits until n8n has sent this many reports about the item, and they have all become that one item. */
    async expectOneItem(id: string, reports: number, ...workflows: { name: string }[]) {
      const owners = async () => Promise.all(receipts().map(async (given) => (await reprise.get(given)).id));
      await expect.poll(async () => (await owners()).filter((owner) => owner === id).length).toBe(reports);
      expect((await itemsOf(...workflows.map(({ name }) => name))).map((item) => item.id)).toEqual([id]);
    },
  };
}
