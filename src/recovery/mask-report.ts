import type { Config } from '../config/schema.js';
import type { Report } from '../domain/failure.js';
import { fitName } from '../domain/intake/fields.js';
import { parseJson } from '../domain/json/text.js';
import { maskText, secretValues } from '../domain/mask/mask.js';
import { nameMasker } from '../domain/mask/text.js';

/**
 * Masks a report's names before they are stored, so that no list, log, alert or search attribute need think of them.
 * A name that the config holds is the operator's, and routes the item, so it stays.
 */
export function maskNames(config: Config, report: Report): Report {
  const { secrets, targets, sagas } = config;
  const { mask, maskSource } = nameMaskers(config);
  const { source, target, saga, correlationId } = report;
  const plan = sagas.get(saga?.name ?? '');
  const maskStep = (step: string): string => (plan?.steps.some(({ name }) => name === step) ? step : mask(step));
  return {
    ...report,
    source: maskSource(source),
    target: target === undefined || targets.has(target) ? target : mask(target),
    correlationId: correlationId && fitName(maskText(correlationId, secretsOfItem({ secrets }, report))),
    saga: saga && {
      ...saga,
      name: plan ? saga.name : mask(saga.name),
      failedStep: saga.failedStep && maskStep(saga.failedStep),
      completed: saga.completed.map((done) => ({ ...done, step: maskStep(done.step) })),
    },
  };
}

export function nameMaskers({
  secrets,
  sources,
}: Config): Record<'maskWhole' | 'mask' | 'maskSource', (name: string) => string> {
  const maskWhole = nameMasker(secrets);
  const mask = (name: string): string => fitName(maskWhole(name));
  return { maskWhole, mask, maskSource: (name) => (sources.has(name) ? name : mask(name)) };
}

/** What to mask in a text about one item: the config's credentials, and those in the item's payload. */
export function secretsOfItem({ secrets }: Pick<Config, 'secrets'>, { payload }: { payload?: string }): string[] {
  return payload === undefined ? secrets : [...secrets, ...secretValues(parseJson(payload))];
}

/** The sender's key is stored as it came, since the call needs it. */
export function maskKey(config: Config, key: string | undefined, payload: string | undefined): string | null {
  return key === undefined ? null : maskText(key, secretsOfItem(config, { payload }));
}
