import { execFile } from 'node:child_process';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import { all, N8nApi } from '../../src/features/n8n/api/api.js';
import { n8nSchema } from '../../src/features/n8n/config.js';
import { createKey, setUpOwner, startN8n } from '../../test/features/n8n/real/support/server.js';
import { flow } from '../../test/features/n8n/rules/build.js';
import { TOKENS } from '../../test/support/api-client.js';
import { BIN } from '../../test/support/command.js';
import { against } from '../support/report.js';
import { inScratchFolder, type Service, withReprise } from '../support/service.js';
import { CASES, type Case } from './cases.js';
import { startCrm, type Tenant } from './crm.js';

const MODES = ['plain n8n', 'Retry On Fail', 'connect', 'protect'] as const;
type Mode = (typeof MODES)[number];
type Outcome = 'healed' | 'failed' | 'asks' | 'REPEATED' | 'OVERWROTE' | 'LOST';

interface Trial {
  mode: Mode;
  given: Case;
  tenant: Tenant;
  /** The workflow, and its sub-workflow if it has one. */
  workflows: { id: string; name: string }[];
  hook: string;
}

const ADDING = ['orders', 'invoices', 'done'];
const LONGEST_MS = 20 * 60_000;

/** Everyday failures in a real n8n, each run four ways, against a service that counts effects. Reprise has no setting but n8n's address. */
export async function run(): Promise<void> {
  const crm = await startCrm();
  const outcomes = await inScratchFolder(async (folder) => {
    const { url, stop } = await startN8n(folder);
    try {
      const n8n = { url, apiKey: await createKey(url, await setUpOwner(url)) };
      const api = new N8nApi(n8nSchema.parse(n8n));
      const trials: Trial[] = [];
      for (const given of CASES)
        for (const mode of MODES) trials.push(await deploy(api, given, mode, crm.tenant(given.script)));
      return await withReprise({ n8n }, (service) => runAll(api, service, trials));
    } finally {
      await stop('SIGTERM');
    }
  });
  await crm.close();

  const of = (given: Case, mode: Mode): Outcome => outcomes.get(`${given.name} ${mode}`) as Outcome;
  const byMode = <T>(figure: (mode: Mode) => T): object =>
    Object.fromEntries(MODES.map((mode) => [mode, figure(mode)]));
  const healable = CASES.filter(({ needsPerson }) => !needsPerson);
  const healed = (mode: Mode): number => healable.filter((given) => of(given, mode) === 'healed').length;
  const harmed = (mode: Mode): number => CASES.filter((given) => /^[A-Z]/.test(of(given, mode))).length;
  console.table(
    Object.fromEntries(
      CASES.map((given) => [given.name + (given.needsPerson ? ' *' : ''), byMode((mode) => of(given, mode))]),
    ),
  );
  console.log('* needs a person');
  console.table({
    [`Healed, of ${healable.length}`]: byMode(healed),
    [`Lost, repeated or overwrote, of ${CASES.length}`]: byMode(harmed),
  });
  against('Share healed with protect', healed('protect') / healable.length, { least: 0.9 });
  against('Cases harmed with protect', harmed('protect'), { most: 0 });
}

async function deploy(api: N8nApi, given: Case, mode: Mode, tenant: Tenant): Promise<Trial> {
  const publish = async ({ nodes, wires }: ReturnType<Case['build']>) => {
    const placed = nodes.map((node, at) => ({
      ...node,
      position: [224 * at, 0],
      ...(mode === 'Retry On Fail' && node.type.endsWith('httpRequest') && { retryOnFail: true }),
    }));
    const { name, connections } = flow(placed, { wires });
    const saved = await api.createWorkflow({
      name: String(name),
      nodes: placed,
      connections,
      settings: { executionOrder: 'v1' },
    });
    return api.publish(saved.id, saved.versionId);
  };
  const child = given.child && (await publish({ nodes: given.child(tenant.url) }));
  const parent = await publish(given.build(tenant.url, child?.id ?? ''));
  return {
    mode,
    given,
    tenant,
    workflows: [parent, child ?? []].flat(),
    hook: `${api.connection.url}/webhook/${parent.nodes[0]?.parameters.path}`,
  };
}

async function runAll(api: N8nApi, service: Service, trials: Trial[]): Promise<Map<string, Outcome>> {
  for (const command of ['connect', 'protect']) {
    const ids = trials.filter(({ mode }) => mode === command).flatMap(({ workflows }) => workflows.map(({ id }) => id));
    const env = { ...process.env, REPRISE_URL: service.api.url, REPRISE_TOKEN: TOKENS.operator };
    await promisify(execFile)(process.execPath, [BIN, 'n8n', command, ...ids], { cwd: service.folder, env });
  }
  // Publishing goes on after n8n has answered.
  await sleep(5000);
  for (const { given, hook } of trials) {
    for (const body of given.calls) {
      const call = (): Promise<Response> =>
        fetch(hook, { method: 'POST', headers: { 'content-type': 'application/json' }, body: JSON.stringify(body) });
      if (!(await call()).ok && given.resends) await call();
      await sleep(500);
    }
  }
  const isBusy = async (): Promise<boolean> =>
    (await service.api.ok('GET', '/v1/failures?limit=1&status=queued,recovering')).total > 0 ||
    (await all(api.executions({ status: 'running' }))).length > 0;
  for (let quiet = 0, until = Date.now() + LONGEST_MS; quiet < 3 && Date.now() < until; await sleep(3000))
    quiet = (await isBusy()) ? 0 : quiet + 1;

  const outcomes = new Map<string, Outcome>();
  for (const trial of trials) outcomes.set(`${trial.given.name} ${trial.mode}`, await outcomeOf(service, trial));
  return outcomes;
}

async function outcomeOf({ api }: Service, { mode, given, tenant: { effects }, workflows }: Trial): Promise<Outcome> {
  const added = effects.filter(({ path }) => ADDING.includes(path)).map(({ path, row }) => `${path} ${row.n}`);
  if (new Set(added).size < added.length) return 'REPEATED';
  const versions = effects.flatMap(({ row }) => (row.version === undefined ? [] : Number(row.version)));
  if (versions.some((version, at) => version < (versions[at - 1] ?? 0))) return 'OVERWROTE';
  const isThrough = given.calls.every(({ items }) => items.every(({ n }) => added.includes(`done ${n}`)));
  const pages = await Promise.all(
    workflows.map(({ name }) => api.ok('GET', `/v1/failures?source=${encodeURIComponent(name)}`)),
  );
  const isOpen = pages.some(({ items }) => items.some(({ status }: { status: string }) => status !== 'recovered'));
  if (isOpen) return 'asks';
  if (isThrough) return 'healed';
  // Without Reprise the execution stays failed, where someone may see it.
  return mode === 'connect' || mode === 'protect' ? 'LOST' : 'failed';
}
