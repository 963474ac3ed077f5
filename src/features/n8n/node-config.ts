import { z } from 'zod';
import { type ConfigProblem, checkTarget } from '../../config/cross-checks.js';
import { named } from '../../config/fields.js';
import type { ConfigFile } from '../../config/schema.js';
import { type Target, targetSchema } from '../../config/target.js';
import { digest } from '../../domain/digest.js';
import type { Item } from '../../domain/recovery/item.js';

/** The service behind a protected node is a target like any other, which the config need not list. */

const SETTINGS = [
  'idempotency',
  'keyLifetime',
  'verify',
  'schema',
  'protect',
  'expireAfter',
  'entityKey',
  'rateLimit',
  'concurrency',
  'breaker',
  'success',
  'mode',
  'region',
  'purpose',
];
/** Reprise never calls it. */
const NO_URL = 'http://n8n.invalid/';
const PREFIX = 'n8n:';

export interface NodeSettings extends Target {
  given: string[];
}

const nodeSchema = z
  .strictObject(Object.fromEntries(SETTINGS.map((name) => [name, z.unknown().optional()])))
  .transform((settings, context): NodeSettings => {
    const { data, error } = targetSchema.safeParse({ ...settings, url: NO_URL });
    for (const issue of error?.issues ?? []) context.addIssue({ ...issue });
    return data ? { ...data, given: Object.keys(settings) } : z.NEVER;
  });

export const nodesSchema = named(nodeSchema);

const UNSET = nodeSchema.parse({});

export function* checkNodes({ sources }: ConfigFile): Generator<ConfigProblem> {
  for (const [source, { n8n }] of sources) {
    for (const [node, settings] of n8n?.nodes ?? []) {
      for (const { path, message } of checkTarget(settings))
        yield { path: ['sources', source, 'n8n', 'nodes', node, ...path], message };
    }
  }
}

export function nodeSettings({ sources }: ConfigFile, source: string, node: string | undefined): NodeSettings {
  return sources.get(source)?.n8n?.nodes.get(node ?? '') ?? UNSET;
}

/** What the operator has said about running the node again: for it, for its workflow, or for all of n8n. */
export function statedIdempotency(
  config: ConfigFile,
  source: string,
  node: string | undefined,
): Target['idempotency'] | undefined {
  const settings = nodeSettings(config, source, node);
  if (settings.given.includes('idempotency')) return settings.idempotency;
  return (config.sources.get(source)?.n8n?.idempotency ?? config.n8n?.idempotency) === 'safe' ? 'safe' : undefined;
}

export function lifetimeOf(config: ConfigFile, source: string, node: string | undefined): number | undefined {
  return nodeSettings(config, source, node).expireAfter ?? config.sources.get(source)?.n8n?.expireAfter;
}

export function entityPathOf(config: ConfigFile, source: string, node: string | undefined): string[] | undefined {
  return nodeSettings(config, source, node)
    .entityKey?.replace(/^payload\./, '')
    .split('.');
}

export function targetNameOf(source: string, node: string): string {
  return `${PREFIX}${source.slice(0, 95)}:${node.slice(0, 95)}`.toWellFormed();
}

export function nodeTarget(config: ConfigFile, name: string, item?: Item): Target | undefined {
  const row = item?.details.n8nRow;
  if (!config.n8n || (item ? !row : !/^n8n:.+:./s.test(name))) return undefined;
  const [source, node] = item ? [item.source, item.details.n8n?.node] : listedAs(config, name);
  const settings = nodeSettings(config, source, node);
  const stated = statedIdempotency(config, source, node) ?? (row?.node.isRepeatable ? 'safe' : 'none');
  const idempotency = stated === 'key' && row && !row.node.carriesKey ? 'none' : stated;
  const address = digest([row?.workflow.id, row?.node.id]).slice(0, 16);
  return {
    ...settings,
    idempotency,
    route: { ...settings.route, idempotency, address },
    transport: 'n8n',
    method: row?.node.method === 'DELETE' ? 'DELETE' : 'POST',
    // n8n makes the request, so it needs no payload.
    body: null,
    timeout: config.n8n.runTimeout,
    concurrency: settings.stated.concurrency ? settings.concurrency : config.n8n.concurrency,
    breaker: settings.given.includes('breaker') ? settings.breaker : config.n8n.breaker,
    entityKey: undefined,
    ordered: true,
    expireAfter: lifetimeOf(config, source, node),
  };
}

function listedAs({ sources }: ConfigFile, name: string): [source: string, node?: string] {
  for (const [source, { n8n }] of sources) {
    const node = [...(n8n?.nodes.keys() ?? [])].find(
      (one) => targetNameOf(source, one).toLowerCase() === name.toLowerCase(),
    );
    if (node !== undefined) return [source, node];
  }
  return [''];
}
