import { isObject, type Json, type JsonObject, valueAt } from '../../json/value.js';
import { asText, asWords, pick, places } from '../pick.js';
import { errorInHeaders, exception, fromBody, fromValue, type Letter, type LetterFormat, notFailed } from './letter.js';

/** The API capitalises its names and a Lambda event does not. SNS has a form of its own. */
const ATTRIBUTE_VALUE = places('StringValue', 'stringValue', 'Value');
const SENT_AT = places('Attributes.SentTimestamp', 'attributes.SentTimestamp');

/** What a function's on-failure destination gets, bare or as an EventBridge event. */
export const lambda: LetterFormat = {
  name: 'lambda',
  read(body) {
    const record = 'detail-type' in body && isObject(body.detail) ? body.detail : body;
    const { requestContext: context, requestPayload, responsePayload: response } = record;
    if (!isObject(context) || !asWords(context.condition)) return undefined;
    if (context.condition === 'Success') throw notFailed('Lambda says that the function succeeded');
    const said = isObject(response) ? exception(response.errorMessage, response.errorType) : undefined;
    return {
      ...(requestPayload === undefined
        ? { payloadDoubt: "Lambda keeps only pointers to a stream's records, and not the records." }
        : fromValue(requestPayload)),
      error: said ?? failedStatus(valueAt(record, ['responseContext', 'statusCode'])),
      remark: `Lambda: ${asWords(context.condition)}`,
      id: [context.requestId ?? record.timestamp],
      time: record.timestamp,
      name: /:function:([^:]+)/.exec(asWords(context.functionArn) ?? '')?.[1],
    };
  },
};

export const sns: LetterFormat = {
  name: 'sns',
  read(body) {
    const message = isObject(body.Sns) ? body.Sns : body;
    if (message.Type !== 'Notification' || typeof message.Message !== 'string') return undefined;
    return opened(message.Message, message.MessageAttributes, { id: [message.MessageId], time: message.Timestamp });
  },
};

export const sqs: LetterFormat = {
  name: 'sqs',
  read(body) {
    const id = body.MessageId ?? (body.receiptHandle || body.eventSource === 'aws:sqs' ? body.messageId : undefined);
    const content = body.Body ?? body.body;
    if (!asText(id) || content === undefined) return undefined;
    const attributes = body.MessageAttributes ?? body.messageAttributes;
    return opened(content, attributes, { id: [id], time: pick(body, SENT_AT, asText) });
  },
};

/** A queue often holds what SNS or Lambda wrote, and the work is inside that. */
function opened(body: Json, attributes: Json | undefined, own: Letter): Letter {
  const content = fromBody(body);
  const value = content.payload?.value;
  const inner = isObject(value) ? (lambda.read(value) ?? sns.read(value)) : undefined;
  const error = inner?.error ?? errorInAttributes(isObject(attributes) ? attributes : {});
  // One notification may have failed in several queues, so the outer message names the item.
  return { ...(inner ?? content), ...own, time: inner?.time ?? own.time, error };
}

function errorInAttributes(attributes: JsonObject): Json | undefined {
  const values = Object.fromEntries(
    Object.entries(attributes).map(([name, attribute]) => [name, pick(attribute, ATTRIBUTE_VALUE, asText)]),
  );
  const { ErrorMessage, ErrorCode, ERROR_MESSAGE, ERROR_CODE } = values;
  return (
    exception(ErrorMessage, undefined, failedStatus(ErrorCode)) ??
    exception(ERROR_MESSAGE, ERROR_CODE) ??
    errorInHeaders(values)
  );
}

/** Lambda says 200 of a function that it ran, however that ended. */
function failedStatus(status: Json | undefined): JsonObject | undefined {
  return /^[45]\d\d$/.test(asText(status) ?? '') ? { status: Number(status) } : undefined;
}
