import { fitName, storable } from '../../../domain/intake/fields.js';
import { asText, defined } from '../../../domain/intake/pick.js';
import type { Json } from '../../../domain/json/value.js';
import { maskText } from '../../../domain/mask/mask.js';

/** Where in n8n a failure came from, as far as the report says. */
export interface N8nOrigin {
  report: 'execution' | 'trigger' | 'item';
  workflowId?: string;
  workflowName?: string;
  executionId?: string;
  executionUrl?: string;
  node?: string;
  mode?: string;
  retryOf?: string;
  parentExecutionId?: string;
  childExecutionId?: string;
  childWorkflowId?: string;
  itemIndex?: number;
}

declare module '../../../domain/failure.js' {
  interface ReportFacts {
    n8n?: N8nOrigin;
  }
}

type Facts = Partial<Record<Exclude<keyof N8nOrigin, 'report'>, Json>>;

/** Keeps what is usable of the facts that n8n gave. A bad one is no reason to refuse the failure. */
export function n8nOrigin(report: N8nOrigin['report'], { executionUrl, itemIndex, ...names }: Facts): N8nOrigin {
  const origin: N8nOrigin = { report };
  for (const key of Object.keys(names) as (keyof typeof names)[]) {
    const text = asText(names[key]);
    if (text !== undefined) origin[key] = fitName(text);
  }
  const index = asText(itemIndex) ?? '';
  // The URL is shown as a link, so no other scheme may pass.
  const isLink = typeof executionUrl === 'string' && /^https?:\/\/\S{1,2000}$/.test(executionUrl);
  return defined({
    ...origin,
    executionUrl: isLink ? storable(maskText(executionUrl)) : undefined,
    itemIndex: /^\d{1,9}$/.test(index) ? Number(index) : undefined,
  });
}
