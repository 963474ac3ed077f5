import type { Target } from '../../config/target.js';
import { stringifyJson, tryParseJson } from '../../domain/json/text.js';
import { isObject, type Json, type JsonObject, setMember, valueAt } from '../../domain/json/value.js';
import { type Escape, renderBody, renderText, type Scope, TemplateError } from '../../domain/template.js';
import { encodeForm } from './form.js';
import { encodeMultipart } from './multipart.js';

export interface BodyTemplate {
  encoding: Target['encoding'];
  body?: Json;
  /** JSON text to send where there is no `body`. */
  payload?: string;
  /** The idempotency key, and the dotted path at which it goes. Unless it `replaces`, a key that is there stays. */
  key?: { field: string; value: string; replaces: boolean };
}

export interface Body {
  /** Of multipart, the fields as JSON. */
  text: string;
  bytes?: Buffer;
  contentType: string;
}

const CONTENT_TYPES = {
  json: 'application/json',
  form: 'application/x-www-form-urlencoded',
  text: 'text/plain; charset=utf-8',
  xml: 'application/xml; charset=utf-8',
  multipart: 'multipart/form-data',
};

const NOT_IN_XML = /[^\t\n\r\x20-\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/u;
const XML_ENTITIES: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;', "'": '&apos;' };

const asXml: Escape = (value, before) => {
  if (NOT_IN_XML.test(value)) return undefined;
  const isInCdata = before.lastIndexOf('<![CDATA[') > before.lastIndexOf(']]>');
  if (isInCdata) return value.replace(/(?<=\]|^)>|\]$/g, (char) => (char === '>' ? ']]><![CDATA[>' : ']]]><![CDATA['));
  return value.replace(/[&<>"'\r]/g, (char) => XML_ENTITIES[char] ?? '&#13;');
};

/** How a value is written into a text, by the text's content type. */
const ESCAPES: [type: RegExp, escape: Escape][] = [
  [/[/+](?:xml|html)\b/i, asXml],
  [
    /json\b/i,
    (value, before) =>
      isInQuotes(before.replace(/\\./g, '')) ? JSON.stringify(value).slice(1, -1) : asJsonValue(value),
  ],
  [/x-www-form-urlencoded/i, (value) => (value.isWellFormed() ? encodeURIComponent(value) : undefined)],
  [/\/csv\b/i, (value, before) => (isInQuotes(before) ? value.replaceAll('"', '""') : asCsvField(value))],
];

/** `statedType` is the target's own Content-Type. Gives nothing where there is neither a body nor a payload. */
export function encodeBody(template: BodyTemplate, scope: Scope, statedType: string | undefined): Body | undefined {
  const { body, payload, key } = template;
  if (body === undefined && payload === undefined) return undefined;
  const encoding = encodingOf(template, statedType ?? '');
  const contentType = statedType ?? CONTENT_TYPES[encoding];
  if (encoding === 'text' || encoding === 'xml') return inCharset(textOf(template, scope, contentType), contentType);
  if (encoding === 'json' && body === undefined && !key) return { text: payload as string, contentType };

  const given = body === undefined ? (tryParseJson(payload as string) ?? null) : renderBody(body, scope);
  const value = key ? withKey(given, key) : given;
  if (encoding === 'form') return { text: encodeForm(value), contentType };
  const text = body === undefined && value === given ? (payload as string) : stringifyJson(value);
  if (encoding === 'json') return { text, contentType };
  const { bytes, boundary } = encodeMultipart(value);
  return { text, bytes, contentType: `${contentType.replace(/; *boundary=[^;]*/i, '')}; boundary=${boundary}` };
}

/** A target that only says in its Content-Type that it takes XML or text does not want a string in JSON's quotes. */
function encodingOf({ encoding, body, payload }: BodyTemplate, statedType: string): Target['encoding'] {
  const isString = body === undefined ? payload?.trimStart().startsWith('"') : typeof body === 'string';
  return encoding === 'json' && isString && /^text\/(?!json)|[/+]xml\b/i.test(statedType) ? 'text' : encoding;
}

function textOf({ body, payload, encoding }: BodyTemplate, scope: Scope, contentType: string): string {
  if (typeof body === 'string') {
    const isXml = encoding === 'xml' || body.trimStart().startsWith('<');
    return renderText(body, scope, isXml ? asXml : ESCAPES.find(([type]) => type.test(contentType))?.[1]);
  }
  const text = tryParseJson(payload ?? 'null');
  if (typeof text === 'string') return text;
  throw new TemplateError(`The target takes ${encoding}, so the payload must be a string, or the target needs a body`);
}

function inCharset(text: string, contentType: string): Body {
  const declared = /charset="?([\w-]+)/i.exec(contentType) ?? /^<\?xml[^>]{0,100}encoding=["']([\w-]+)/.exec(text);
  const charset = declared?.[1]?.toLowerCase() ?? 'utf-8';
  const bytes = Buffer.from(text, /^utf-?8$/.test(charset) ? 'utf8' : 'latin1');
  const readBack = /^(?:iso-8859-1|latin1)$/.test(charset) ? bytes.toString('latin1') : bytes.toString();
  if (readBack !== text) throw new TemplateError('The body holds a character that cannot be sent in its charset');
  return { text, bytes, contentType };
}

function withKey(body: Json, { field, value, replaces }: NonNullable<BodyTemplate['key']>): Json {
  const held = valueAt(body, field.split('.')) ?? '';
  if (held === value || (held !== '' && !replaces)) return body;
  const put = (into: Json | undefined, [name, ...deeper]: string[]): Json => {
    if (name === undefined) return value;
    if (!isObject(into)) throw new TemplateError(`The body has no object that could take the key at ${field}`);
    const copy: JsonObject = { ...into };
    setMember(copy, name, put(valueAt(into, [name]) ?? {}, deeper));
    return copy;
  };
  return put(body, field.split('.'));
}

function isInQuotes(before: string): boolean {
  return before.split('"').length % 2 === 0;
}

function asJsonValue(value: string): string {
  return tryParseJson(value) === undefined ? JSON.stringify(value) : value;
}

function asCsvField(value: string): string {
  return /[",;\t\r\n]/.test(value) ? `"${value.replaceAll('"', '""')}"` : value;
}
