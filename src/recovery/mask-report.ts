import type { Config } from '../config/schema.js';
import type { N8nOrigin, Report } from '../domain/failure.js';
import { fitName } from '../domain/intake/fields.js';
import { parseJson } from '../domain/json/text.js';
import { maskText, secretValues } from '../domain/mask/mask.js';
import { nameMasker } from '../domain/mask/text.js';

/**
 * Masks a report's names before they are stored, so that no list, log, alert or search attribute need think of them.
 * A name that the config holds is the operator's, and routes the item, so it stays.
 */
export function maskNames({ secrets, sources, targets, sagas }: Config, report: Report): Report {
  const masker = nameMasker(secrets);
  const mask = (name: string): string => fitName(masker(name));
  const maskSource = (name: string): string => (sources.has(name) ? name : mask(name));
  const { source, target, saga, correlationId, n8n } = report;
  const plan = sagas.get(saga?.name ?? '');
  const maskStep = (step: string): string => (plan?.steps.some(({ name }) => name === step) ? step : mask(step));
  const maskFact = ([key, fact]: [string, unknown]): [string, unknown] => {
    if (typeof fact !== 'string' || key === 'report') return [key, fact];
    return [key, key === 'executionUrl' ? masker(fact) : maskSource(fact)];
  };
  return {
    ...report,
    source: maskSource(source),
    target: target === undefined || targets.has(target) ? target : mask(target),
    correlationId: correlationId && fitName(maskText(correlationId, secretsOfItem({ secrets }, report))),
    saga: saga && {
      name: plan ? saga.name : mask(saga.name),
      failedStep: saga.failedStep && maskStep(saga.failedStep),
      completed: saga.completed.map((done) => ({ ...done, step: maskStep(done.step) })),
    },
    n8n: n8n && (Object.fromEntries(Object.entries(n8n).map(maskFact)) as unknown as N8nOrigin),
  };
}

/** What to mask in a text about one item: the config's credentials, and those in the item's payload. */
export function secretsOfItem({ secrets }: Pick<Config, 'secrets'>, { payload }: { payload?: string }): string[] {
  return payload === undefined ? secrets : [...secrets, ...secretValues(parseJson(payload))];
}

/** The sender's key is stored as it came, since the call needs it. */
export function maskKey(config: Config, key: string | undefined, payload: string | undefined): string | null {
  return key === undefined ? null : maskText(key, secretsOfItem(config, { payload }));
}
