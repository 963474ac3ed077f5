import { parsed } from '../../../domain/intake/error-body.js';
import { readError } from '../../../domain/intake/read-error.js';
import type { Reading } from '../../../domain/intake/shape.js';
import { stringifyJson } from '../../../domain/json/text.js';
import { isObject, type Json, type JsonObject, valueAt } from '../../../domain/json/value.js';
import { n8nOrigin } from './origin.js';

declare module '../../../domain/failure.js' {
  interface ReportFacts {
    /** The address that the failed node called, less its query. It is not stored. */
    n8nRequest?: string;
  }
}

/** What n8n writes over a credential's value, and over its name wherever that occurs. */
const HIDDEN = '**hidden**';

const DOUBTS = {
  trigger: 'The trigger failed before there was an item, so there is nothing to deliver.',
  missing: "n8n's report does not hold the item: the failed node sent no request body.",
  hidden: `n8n replaced a part of the request body with ${HIDDEN}, so it is not what was sent.`,
  notJson: 'The request body was not a JSON object or list, and may not be delivered as n8n sent it.',
};

export function isTriggerReport(body: JsonObject): boolean {
  const run = body.execution ?? body.trigger;
  return body.error === undefined && isObject(run) && (isObject(body.workflow) || isObject(run.error));
}

/** Reads what n8n's Error Trigger gives an error workflow. */
export function readTriggerReport(body: JsonObject): Reading {
  const report = isObject(body.execution) ? 'execution' : 'trigger';
  const run = (...path: string[]): Json | undefined => valueAt(body[report], path);
  const error = run('error') ?? null;
  return {
    error: readError(error),
    postedError: error,
    ...(report === 'trigger' ? { payloadDoubt: DOUBTS.trigger } : readRequestBody(error)),
    facts: {
      n8nRequest: addressIn(error),
      n8n: n8nOrigin(report, {
        workflowId: valueAt(body, ['workflow', 'id']),
        workflowName: valueAt(body, ['workflow', 'name']),
        executionId: run('id'),
        executionUrl: run('url'),
        node: run('lastNodeExecuted') ?? run('error', 'node', 'name'),
        mode: run('mode'),
        retryOf: run('retryOf'),
        parentExecutionId: run('executionContext', 'parentExecutionId'),
        childExecutionId: run('error', 'executionId'),
        childWorkflowId: run('error', 'executionId') === undefined ? undefined : run('error', 'workflowId'),
        itemIndex: run('error', 'context', 'itemIndex'),
      }),
    },
  };
}

function addressIn(error: Json): string | undefined {
  const [uri, inner] = [valueAt(error, ['context', 'request', 'uri']), valueAt(error, ['errorResponse'])];
  if (typeof uri === 'string' && URL.canParse(uri)) return new URL(uri).origin + new URL(uri).pathname;
  return isObject(inner) ? addressIn(inner) : undefined;
}

/** Whether a URL has the path of a template, whose `{{ }}` stand for anything. Hosts go by several names, and do not count. */
export function isSamePath(url: string, template: string): boolean {
  const segmentsOf = (text: string): string[] =>
    (
      text
        .replace(/\{\{.*?\}\}/gs, '*')
        .replace(/^=?(?:\w+:\/\/)?[^/]*/, '')
        .split(/[?#]/)[0] ?? ''
    )
      .split('/')
      .filter(Boolean);
  const [given, wanted] = [segmentsOf(url), segmentsOf(template)];
  return (
    given.length === wanted.length && wanted.every((segment, at) => segment.includes('*') || segment === given[at])
  );
}

/** The report has the item only as far as it went into a request, perhaps in a sub-workflow. */
function readRequestBody(error: Json): Pick<Reading, 'payload' | 'payloadDoubt'> {
  const request = valueAt(error, ['context', 'request']);
  const inner = valueAt(error, ['errorResponse']);
  if (!isObject(request)) return isObject(inner) ? readRequestBody(inner) : { payloadDoubt: DOUBTS.missing };

  const value = parsed(request.body ?? request.form ?? null);
  const text = stringifyJson(value);
  if (['null', '""', '{}'].includes(text)) return { payloadDoubt: DOUBTS.missing };
  const payload = { text, value };
  if (text.includes(HIDDEN)) return { payload, payloadDoubt: DOUBTS.hidden };
  const isJson = Array.isArray(value) || (isObject(value) && !isSerialisedStream(value));
  return isJson ? { payload } : { payload, payloadDoubt: DOUBTS.notJson };
}

/** What `JSON.stringify` leaves of a Buffer, a stream or a multipart form. */
function isSerialisedStream(body: JsonObject): boolean {
  return (body.type === 'Buffer' && Array.isArray(body.data)) || '_streams' in body || '_readableState' in body;
}
