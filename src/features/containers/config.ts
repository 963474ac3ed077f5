import { z } from 'zod';
import type { ConfigProblem } from '../../config/cross-checks.js';
import { count, duration, flag, httpUrl, named, numeric, oneOrMore, positiveDuration } from '../../config/fields.js';
import type { ConfigPart } from '../../config/part.js';
import type { ConfigFile } from '../../config/schema.js';
import { FAULT_CLASSES, type OperatorPattern } from './rules/detection/symptom.js';
import { MEBIBYTE, parseMemory } from './rules/remedies/memory.js';
import {
  DEFAULT_POLICY,
  REMEDIES,
  type RemedyPolicy,
  type Workload,
  whyImpossible,
} from './rules/remedies/workload.js';

const SERVICE_ACCOUNT = '/var/run/secrets/kubernetes.io/serviceaccount';
const IN_CLUSTER = {
  url: 'https://kubernetes.default.svc',
  tokenFile: `${SERVICE_ACCOUNT}/token`,
  caFile: `${SERVICE_ACCOUNT}/ca.crt`,
};
const MEMORY_HELP = 'must be an amount of memory of 6Mi or more, such as 512Mi or 2Gi';

const memory = z
  .string(MEMORY_HELP)
  .transform((text) => parseMemory(text) ?? 0)
  .refine((bytes) => bytes >= 6 * MEBIBYTE, MEMORY_HELP);
const faultClass = z.enum(FAULT_CLASSES);
const kubernetesName = z.string().regex(/^[a-z0-9](?:[a-z0-9.-]{0,251}[a-z0-9])?$/, 'must be a Kubernetes name');

/** What the section sets for every workload, and a workload may override. */
const policy = z
  .strictObject({
    remedies: z.partialRecord(faultClass, z.enum([...REMEDIES, 'escalate'])),
    automatic: oneOrMore(z.enum(REMEDIES)),
    memoryFactor: numeric(z.number().gt(1, 'must be more than 1').max(10)),
    maxMemory: memory,
    scaleStep: count,
    maxReplicas: count,
    cooldown: duration,
    hourlyBudget: count,
    maxSignalAge: positiveDuration,
    verifyTimeout: positiveDuration,
    stableFor: duration,
  })
  .partial();

const call = z.preprocess(
  (given) => (typeof given === 'string' ? { target: given } : given),
  z.strictObject({ target: z.string(), undo: z.string().optional() }),
);

const http = z.strictObject({
  service: z.string().min(1).optional(),
  health: z.string('must name the target that says whether the service is well'),
  calls: z.partialRecord(z.enum(REMEDIES), call),
});

const workload = policy
  .extend({
    kubernetes: z
      .strictObject({ namespace: kubernetesName, deployment: kubernetesName, container: kubernetesName.optional() })
      .optional(),
    docker: z
      .strictObject({ container: z.string().regex(/^[a-zA-Z0-9][\w.-]*$/, "must be a container's name") })
      .optional(),
    http: http.optional(),
  })
  .refine(
    (given) => [given.kubernetes, given.docker, given.http].filter(Boolean).length === 1,
    'needs one of `kubernetes`, `docker` and `http`',
  );

const phrases = oneOrMore(z.string().min(1).toLowerCase());
const regularExpression = z
  .string()
  .min(1)
  .transform((source, context) => {
    try {
      return new RegExp(source, 'i');
    } catch (error) {
      context.addIssue({ code: 'custom', message: (error as Error).message });
      return z.NEVER;
    }
  });

const pattern = z
  .strictObject({
    name: z.string().min(1),
    class: z.enum([...FAULT_CLASSES, 'healthy']).transform((given) => (given === 'healthy' ? null : given)),
    contains: phrases.optional(),
    matches: regularExpression.optional(),
    unless: phrases.optional(),
  })
  .refine((given) => given.contains ?? given.matches, 'needs a `contains` phrase or a `matches` expression');

const timeout = positiveDuration.prefault('30s');

/** The service account's token goes only to its own cluster, so a `url` brings no default with it. */
const kubernetes = z
  .strictObject({
    url: httpUrl.optional(),
    token: z.string().optional(),
    tokenFile: z.string().optional(),
    caFile: z.string().optional(),
    timeout,
  })
  .transform(({ url, ...rest }): KubernetesSettings => (url ? { url, ...rest } : { ...IN_CLUSTER, ...rest }));

/** The socket is as good as root, so it is never assumed. */
const docker = z
  .strictObject({ socket: z.string().min(1).optional(), url: httpUrl.optional(), timeout })
  .refine((given) => !given.socket !== !given.url, 'needs either a `socket` or a `url`');

export interface KubernetesSettings {
  url: string;
  token?: string;
  tokenFile?: string;
  caFile?: string;
  timeout: number;
}

export type DockerSettings = z.output<typeof docker>;

export interface Containers {
  kubernetes: KubernetesSettings;
  docker?: DockerSettings;
  patterns: OperatorPattern[];
  trustNamesInText: boolean;
  /** Each with its whole policy: the defaults, then the section's settings, then its own. */
  workloads: Map<string, Workload>;
}

export const containersSchema = policy
  .extend({
    kubernetes: kubernetes.prefault({}),
    docker: docker.optional(),
    patterns: z.array(pattern).default([]),
    trustNamesInText: flag.default(false),
    workloads: named(workload),
  })
  .transform(({ kubernetes, docker, patterns, trustNamesInText, workloads: given, ...shared }, context): Containers => {
    const workloads = new Map<string, Workload>();
    for (const [name, settings] of given) {
      const resolved = resolve(name, settings, shared);
      for (const [key, message] of problemsOf(resolved, settings, workloads, docker))
        context.addIssue({ code: 'custom', path: ['workloads', name, key], message });
      workloads.set(name, resolved);
    }
    return { kubernetes, docker, patterns, trustNamesInText, workloads };
  });

type GivenWorkload = z.output<typeof workload>;

function resolve(
  name: string,
  { kubernetes, docker, http, ...own }: GivenWorkload,
  shared: z.output<typeof policy>,
): Workload {
  const remedies = { ...DEFAULT_POLICY.remedies, ...shared.remedies, ...own.remedies };
  const whole: RemedyPolicy = { ...DEFAULT_POLICY, ...shared, ...own, remedies };
  if (kubernetes) return { name, policy: whole, runtime: 'kubernetes', ...kubernetes };
  if (http) return { name, policy: whole, runtime: 'http', ...http, service: http.service ?? name };
  return { name, policy: whole, runtime: 'docker', container: docker?.container ?? name };
}

function* problemsOf(
  resolved: Workload,
  given: GivenWorkload,
  earlier: Map<string, Workload>,
  engine: DockerSettings | undefined,
): Generator<[key: string, message: string]> {
  const { runtime } = resolved;
  const twin = [...earlier.values()].find((other) => addressOf(other) === addressOf(resolved));
  if (twin) yield [runtime, `is the same as workload "${twin.name}", and the two would not share a cooldown`];
  if (runtime === 'docker' && !engine) yield ['docker', 'needs containers.docker, which says where the engine is'];
  if (resolved.policy.stableFor >= resolved.policy.verifyTimeout)
    yield ['stableFor', 'must be shorter than verifyTimeout'];
  for (const remedy of Object.values(given.remedies ?? {})) {
    const impossible = remedy !== 'escalate' && whyImpossible(remedy, resolved);
    if (impossible) yield ['remedies', impossible];
  }
}

function addressOf(workload: Workload): string {
  if (workload.runtime === 'http') return workload.service;
  return workload.runtime === 'docker' ? workload.container : `${workload.namespace}/${workload.deployment}`;
}

/** What of the section decides a remedy, as plain JSON. It holds no credential. */
export function containerPolicy({ patterns, trustNamesInText, workloads }: Containers): unknown[] {
  const rows = patterns.map((row) => ({ ...row, matches: row.matches?.source }));
  return [rows, trustNamesInText, [...workloads.values()]];
}

/** The targets that workloads name, each with the path of its setting. */
export function* targetsOfWorkloads({ workloads }: Containers): Generator<{ name: string; path: string[] }> {
  for (const workload of workloads.values()) {
    if (workload.runtime !== 'http') continue;
    const base = ['containers', 'workloads', workload.name, 'http'];
    yield { name: workload.health, path: [...base, 'health'] };
    for (const [remedy, { target, undo }] of Object.entries(workload.calls)) {
      yield { name: target, path: [...base, 'calls', remedy] };
      if (undo !== undefined) yield { name: undo, path: [...base, 'calls', remedy, 'undo'] };
    }
  }
}

declare module '../../config/schema.js' {
  interface ConfigFile {
    containers?: Containers;
  }
}

export const containersConfig: ConfigPart = {
  settings: { containers: containersSchema.optional() },
  filePaths: ['containers.kubernetes.tokenFile', 'containers.kubernetes.caFile'],
  check: checkTargets,
  policy: ({ containers }) => containers && containerPolicy(containers),
  undos: ({ containers }) =>
    [...(containers ? targetsOfWorkloads(containers) : [])].flatMap(({ name, path }) =>
      path.at(-1) === 'undo' ? name : [],
    ),
};

function* checkTargets(config: ConfigFile): Generator<ConfigProblem> {
  for (const { name, path } of config.containers ? targetsOfWorkloads(config.containers) : []) {
    if (!config.targets.has(name)) yield { path, message: `there is no target named "${name}"` };
    if (path.at(-1) === 'health' && (config.targets.get(name)?.idempotency ?? 'safe') !== 'safe')
      yield { path, message: `is called again and again, so "${name}" needs method: GET or idempotency: safe` };
  }
}
