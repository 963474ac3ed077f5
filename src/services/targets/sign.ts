import { createHash, createHmac, randomUUID } from 'node:crypto';
import aws4 from 'aws4';
import type { Aws, Hmac } from '../../config/credentials.js';
import type { Target } from '../../config/target.js';
import { renderHeader, renderText, type Scope, TemplateError } from '../../domain/template.js';
import { lowerCaseNames } from '../http/headers.js';
import type { HttpRequest } from '../http/send.js';

export type Signing = Pick<Target, 'hmac' | 'aws'>;
type Signer = NonNullable<HttpRequest['sign']>;

/** A proxy may change these on the way, which would break the signature. */
const UNSIGNED = ['accept', 'traceparent', 'x-correlation-id'];

/** What signs each request as it leaves. Throws TemplateError. */
export function signerOf({ hmac, aws }: Signing, scope: Scope): Signer | undefined {
  const signers = [hmac && hmacSigner(hmac, scope), aws && awsSigner(aws, scope)].filter((each) => each !== undefined);
  if (signers.length === 0) return undefined;
  return (request, now) => signers.reduce((headers, sign) => sign({ ...request, headers }, now), request.headers);
}

function hmacSigner(hmac: Hmac, scope: Scope): Signer {
  const key = keyOf(renderText(hmac.secret, scope), hmac.secretEncoding);
  return (request, now) => {
    const body = bytesOf(request);
    const { pathname, search, href } = new URL(request.url);
    const parts = {
      ...{ id: scope.id ?? '', key: scope.key ?? '' },
      ...{ method: request.method, path: pathname + search, url: href },
      ...{ timestamp: Math.floor(now / 1000), timestampMs: now, isoTime: new Date(now).toISOString() },
      nonce: randomUUID(),
      bodySha256: createHash('sha256').update(body).digest('hex'),
    };
    const mac = createHmac(hmac.algorithm, key);
    // The body is signed as its bytes, which need not be text.
    for (const [index, piece] of hmac.content.split(/\{\{\s*body\s*\}\}/).entries())
      mac.update(index > 0 ? body : '').update(renderText(piece, parts));
    const signed = { ...parts, signature: mac.digest(hmac.encoding) };
    const headers = Object.entries(hmac.headers).map(([name, value]) => [name, renderHeader(value, signed)]);
    return { ...request.headers, ...lowerCaseNames(Object.fromEntries(headers)) };
  };
}

function keyOf(secret: string, encoding: Hmac['secretEncoding']): Buffer {
  // Standard Webhooks puts this before a secret in base64.
  const text = encoding === 'base64' ? secret.replace(/^whsec_/, '') : secret;
  const form = { utf8: /^/, base64: /^[\w+/-]+={0,2}$/, hex: /^(?:[\da-f]{2})+$/i }[encoding];
  if (!form.test(text)) throw new TemplateError(`hmac.secret is not ${encoding}, which its secretEncoding says`);
  return Buffer.from(text, encoding);
}

function awsSigner(aws: Aws, scope: Scope): Signer {
  const [region, service, accessKeyId, secretAccessKey, sessionToken] = [
    aws.region,
    aws.service,
    aws.accessKeyId,
    aws.secretAccessKey,
    aws.sessionToken ?? '',
  ].map((setting) => renderHeader(setting, scope));
  return (request, now) => {
    const { host, pathname, search } = new URL(request.url);
    const own = Object.entries(request.headers).filter(([name]) => !UNSIGNED.includes(name));
    const date = new Date(now).toISOString().replace(/[-:]|\.\d+/g, '');
    const hasBody = request.body !== undefined;
    const { headers } = aws4.sign(
      {
        ...{ region, service, host, method: request.method, path: pathname + search },
        headers: { ...Object.fromEntries(own), 'X-Amz-Date': date },
        body: hasBody ? bytesOf(request) : undefined,
      },
      { accessKeyId, secretAccessKey, sessionToken },
    );
    const added = Object.entries(headers ?? {}).map(([name, value]) => [name.toLowerCase(), String(value)]);
    return { ...request.headers, ...Object.fromEntries(added) };
  };
}

function bytesOf({ bytes, body }: HttpRequest): Buffer {
  return bytes ?? Buffer.from(body ?? '');
}
