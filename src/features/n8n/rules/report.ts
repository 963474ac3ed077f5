import type { Report } from '../../../domain/failure.js';
import { readReport } from '../../../domain/intake/read-report.js';
import { IntakeError } from '../../../domain/intake/refusals.js';
import type { Reading, ReportShape } from '../../../domain/intake/shape.js';
import { isObject, type Json } from '../../../domain/json/value.js';
import { contextOf, type Execution, resultOf } from './execution.js';
import { isEnvelope, readBareItem, readEnvelope } from './item-report.js';
import { isTriggerReport, readTriggerReport } from './trigger-report.js';

const CRASHED = 'n8n stopped while the workflow was running, perhaps for lack of memory.';

/** An Error Trigger's report, an error output's item in an envelope, or with `?source=` such an item by itself. */
export const readN8nReport: ReportShape = (body, text, source) => {
  if (isTriggerReport(body)) return namedAfterWorkflow(readTriggerReport(body));
  if (isEnvelope(body)) return namedAfterWorkflow(readEnvelope(body, text));
  return source && body.payload === undefined ? { ...readBareItem(body, text), isBare: true } : undefined;
};

function namedAfterWorkflow(reading: Reading): Reading {
  const origin = reading.facts?.n8n;
  return { ...reading, source: origin?.workflowName ?? origin?.workflowId };
}

/** What intake would have made of this execution's Error Trigger report, had it come. Its error is masked. */
export function reportFor(execution: Execution, n8nUrl: string): Report {
  const { id, workflowId, mode, retryOf, status, stoppedAt } = execution;
  const stored = resultOf(execution, 'error');
  const fallback = status === 'crashed' ? CRASHED : 'n8n kept no error for this execution.';
  const error = isObject(stored) ? stored : { message: fallback };
  const read = (error: Json): Report =>
    readReport(
      JSON.stringify({
        execution: {
          id,
          url: `${n8nUrl}/workflow/${encodeURIComponent(workflowId)}/executions/${id}`,
          error,
          lastNodeExecuted: resultOf(execution, 'lastNodeExecuted'),
          mode,
          retryOf,
          executionContext: { parentExecutionId: contextOf(execution, 'parentExecutionId') },
        },
        workflow: { id: workflowId, name: execution.workflowData?.name },
        occurredAt: stoppedAt,
      }),
      {},
      [],
      [readN8nReport],
    );
  try {
    return read(error);
  } catch (refusal) {
    if (!(refusal instanceof IntakeError)) throw refusal;
    // The error holds the whole request and reply, which can be over intake's limits.
    const facts = Object.entries(error).filter(([, value]) => typeof value === 'string');
    return read(Object.fromEntries(facts.map(([key, value]) => [key, String(value).slice(0, 10_000)])));
  }
}
