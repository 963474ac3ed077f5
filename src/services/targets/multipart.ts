import { randomBytes } from 'node:crypto';
import { stringifyJson } from '../../domain/json/text.js';
import { isObject, type Json, type JsonObject } from '../../domain/json/value.js';
import { TemplateError } from '../../domain/template.js';

const BASE64 = /^[\w+/-]*={0,2}$/;
const MEDIA_TYPE = /^[\w.+-]+\/[\w.+-]+(?:;[\x20-\x7e]*)?$/;

/** A list is one part for each element. An object with `base64`, or with a `filename` and `content`, is a file. */
export function encodeMultipart(body: Json): { bytes: Buffer; boundary: string } {
  if (!isObject(body)) throw new TemplateError('The target takes multipart, so the body must be a JSON object');
  const boundary = `reprise-${randomBytes(16).toString('hex')}`;
  const chunks = Object.entries(body).flatMap(([name, value]) =>
    (Array.isArray(value) ? value : [value]).flatMap((element) => {
      const { head, content } = partOf(element);
      return [
        `--${boundary}\r\nContent-Disposition: form-data; name="${quoted(name)}"${head}\r\n\r\n`,
        content,
        '\r\n',
      ];
    }),
  );
  const all = [...chunks, `--${boundary}--\r\n`];
  return { bytes: Buffer.concat(all.map((chunk) => (typeof chunk === 'string' ? utf8(chunk) : chunk))), boundary };
}

function partOf(value: Json): { head: string; content: string | Buffer } {
  if (isObject(value) && ('base64' in value || ('filename' in value && 'content' in value))) return fileOf(value);
  if (!isObject(value) && !Array.isArray(value)) return { head: '', content: String(value ?? '') };
  return { head: '\r\nContent-Type: application/json', content: stringifyJson(value) };
}

function fileOf({ filename = 'file', contentType, content = '', base64 }: JsonObject): ReturnType<typeof partOf> {
  const type = contentType ?? 'application/octet-stream';
  if (typeof filename !== 'string') throw new TemplateError("A file's filename must be text");
  if (typeof type !== 'string' || !MEDIA_TYPE.test(type))
    throw new TemplateError("A file's contentType must be a media type, such as application/pdf");
  const head = `; filename="${quoted(filename)}"\r\nContent-Type: ${type}`;
  if (base64 !== undefined) return { head, content: decoded(base64) };
  if (content === null) throw new TemplateError("A file's content is null");
  return { head, content: typeof content === 'string' ? content : stringifyJson(content) };
}

/** Node skips what is not base64, which would upload a damaged file. */
function decoded(value: Json): Buffer {
  const text = typeof value === 'string' ? value.replace(/^data:[^,]*;base64,|\s/g, '') : undefined;
  if (text === undefined || !BASE64.test(text) || text.replaceAll('=', '').length % 4 === 1)
    throw new TemplateError("A file's base64 is not base64");
  return Buffer.from(text, 'base64');
}

/** As browsers write a name. */
function quoted(name: string): string {
  return name.replace(/["\r\n\\]/g, encodeURIComponent);
}

function utf8(text: string): Buffer {
  if (!text.isWellFormed()) throw new TemplateError('The body is not valid Unicode, so it cannot be sent as multipart');
  return Buffer.from(text);
}
