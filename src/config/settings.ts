import type { Limits } from '../domain/pace/gate.js';
import type { Settings } from '../domain/recovery/policy.js';
import type { Config } from './schema.js';
import type { Target } from './target.js';

const DEFAULT_RETRY = { maxAttempts: 8, baseDelay: 1000, maxDelay: 30 * 60_000 };
const DEFAULT_APPROVAL_TIMEOUT_MS = 24 * 3_600_000;

/** The policy for one source: its own overrides, then the config's, then the defaults. */
export function settingsFor(config: Config, sourceName: string): Settings {
  const source = config.sources.get(sourceName);
  return {
    mode: source?.mode ?? config.mode ?? 'auto',
    retry: { ...DEFAULT_RETRY, ...config.retry, ...source?.retry },
    approvalTimeoutMs: source?.approval?.timeout ?? config.approval?.timeout ?? DEFAULT_APPROVAL_TIMEOUT_MS,
    disabled: { ...config.disable, ...source?.disable },
    severity: source?.severity,
  };
}

/** A target's limits. Those of a shared quota bind every target in it, whichever of them states the limit. */
export function limitsFor(config: Config, name: string, target: Target): Limits {
  const quota = target.quota ?? name;
  const all: [string, Target][] = config.targets.has(name) ? [...config.targets] : [[name, target]];
  const members = all.filter(([other, { quota: shared }]) => (shared ?? other) === quota);
  const stated = members.flatMap(([, member]) => (member.stated.concurrency ? member.concurrency : []));
  return {
    gate: `quota:${quota}`,
    target: name,
    rates: members.flatMap(([, member]) => member.rateLimit),
    concurrency: stated.length > 0 ? Math.min(...stated) : target.concurrency,
    timeoutMs: target.timeout,
    breaker: target.breaker,
    batch: target.batch,
    perTenant: target.perTenant,
  };
}
