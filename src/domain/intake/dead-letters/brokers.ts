import { isObject, type Json, type JsonObject, valueAt } from '../../json/value.js';
import { readHeaders } from '../error-headers.js';
import { asText, asWords } from '../pick.js';
import {
  type Content,
  errorInHeaders,
  exception,
  fromBase64,
  fromBody,
  fromBytes,
  fromValue,
  type LetterFormat,
} from './letter.js';

/** A pushed or pulled message. */
export const pubsub: LetterFormat = {
  name: 'pubsub',
  read({ message }) {
    if (!isObject(message)) return undefined;
    const id = message.messageId ?? message.message_id;
    if (!asText(id) || !('data' in message || 'attributes' in message)) return undefined;
    const attributes = isObject(message.attributes) ? message.attributes : {};
    const fact = (name: string): Json | undefined => attributes[`CloudPubSubDeadLetterSource${name}`];
    return {
      ...fromBase64(message.data),
      error: exception(fact('DeliveryErrorMessage')) ?? errorInHeaders(attributes),
      id: [id],
      time: fact('TopicPublishTime') ?? message.publishTime ?? message.publish_time,
      name: asWords(fact('Subscription'))?.split('/').at(-1),
    };
  },
};

/** As the management API and `rabbitmqadmin` give a message, or as amqplib does. */
export const rabbitmq: LetterFormat = {
  name: 'rabbitmq',
  read(body) {
    const isManaged = 'payload_encoding' in body && 'payload' in body;
    if (!isManaged && !(isObject(body.fields) && isObject(body.properties) && 'content' in body)) return undefined;
    const properties = isObject(body.properties) ? body.properties : {};
    const headers = isObject(properties.headers) ? properties.headers : {};
    const deaths = Array.isArray(headers['x-death']) ? headers['x-death'].filter(isObject) : [];
    const first = deaths.at(-1);
    const diedAt = valueAt(first, ['time', 'value']) ?? first?.time;
    const id = properties.message_id ?? properties.messageId;
    const reason = asWords(deaths[0]?.reason);
    return {
      ...(isManaged ? managedContent(body) : bufferContent(body.content)),
      error: errorInHeaders(headers),
      remark: reason && `RabbitMQ: ${reason}`,
      id: [id, properties.correlation_id ?? properties.correlationId, properties.timestamp, id ? null : diedAt],
      time: properties.timestamp ?? diedAt,
      name: headers['x-first-death-queue'] ?? first?.queue,
    };
  },
};

function managedContent({ payload, payload_encoding: encoding, payload_bytes: size }: JsonObject): Content {
  const content = encoding === 'base64' ? fromBase64(payload) : fromBody(payload);
  const isCut =
    typeof payload === 'string' &&
    Buffer.byteLength(payload, encoding === 'base64' ? 'base64' : 'utf8') < Number(asText(size));
  // JSON that parses is whole, whatever has been done to its spaces.
  const isWhole = !isCut || isObject(content.payload?.value);
  return isWhole ? content : { ...content, payloadDoubt: 'RabbitMQ cut the body short. Fetch it with no "truncate".' };
}

function bufferContent(content: Json | undefined): Content {
  const isBuffer = isObject(content) && content.type === 'Buffer' && Array.isArray(content.data);
  if (!isBuffer) return fromBody(content);
  return fromBytes(Buffer.from((content.data as Json[]).map((byte) => (typeof byte === 'number' ? byte : 0))));
}

/** A record as `kcat -J` or `rpk topic consume` prints it. */
export const kafka: LetterFormat = {
  name: 'kafka',
  read(body) {
    const { topic, partition, offset } = body;
    const headers = readHeaders(paired(body.headers ?? null)) ?? {};
    const fact = (name: string): string | undefined => headers[`__connect.errors.${name}`];
    const isRecord = asWords(topic) && asText(partition) && asText(offset) && ('payload' in body || 'value' in body);
    if (!isRecord && !fact('topic')) return undefined;
    // Connect wraps a connector's exception in its own, and only the trace has the first.
    const root = [...(fact('exception.stacktrace') ?? '').matchAll(/^Caused by: (.*)/gm)].at(-1)?.[1] ?? null;
    const content = fromBody(body.payload ?? body.value);
    const value = content.payload?.value;
    const hasSchema = isObject(value) && Object.keys(value).sort().join() === 'payload,schema';
    return {
      ...(hasSchema ? fromValue(value.payload ?? null) : content),
      error:
        exception(fact('exception.message'), fact('exception.class.name'), { description: root }) ??
        errorInHeaders(headers),
      id: fact('offset') ? ['topic', 'partition', 'offset', 'connector.name'].map(fact) : [topic, partition, offset],
      time: body.ts ?? body.timestamp,
      name: fact('connector.name') ?? fact('topic') ?? topic,
    };
  },
};

/** kcat lists names and values in turn. */
function paired(headers: Json): Json {
  if (!Array.isArray(headers) || typeof headers[0] !== 'string') return headers;
  return headers.flatMap((name, index) => (index % 2 === 0 ? [[name, headers[index + 1] ?? null]] : []));
}
