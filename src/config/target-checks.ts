import { isObject } from '../domain/json/value.js';
import { hasOptional, placeholdersIn, templateProblem } from '../domain/template.js';
import { type Hmac, SIGNED_PARTS } from './credentials.js';
import type { ConfigFile } from './schema.js';
import type { Target } from './target.js';

export interface ConfigProblem {
  path: PropertyKey[];
  message: string;
}

/** Settings of a target's body and credentials that cannot hold together. */
export function* checkTargets({ targets }: ConfigFile): Generator<ConfigProblem> {
  for (const [name, target] of targets) {
    for (const { path, message } of [...checkBody(target), ...checkCredentials(target)])
      yield { path: ['targets', name, ...path], message };
    if (hasOptional([target.verify?.url ?? null, target.verify?.body ?? null]))
      yield {
        path: ['targets', name, 'verify'],
        message: 'has an optional placeholder, and without it would find any record',
      };
  }
}

function* checkBody({ encoding, body, method, idempotencyField, handler, batch }: Target): Generator<ConfigProblem> {
  if (handler && placeholdersIn(body).some(([root]) => root === 'secrets'))
    yield { path: ['body'], message: 'names a secret, which is never sent to a handler' };
  if (batch && idempotencyField) yield { path: ['idempotencyField'], message: 'is for a body that holds one item' };
  const isText = encoding === 'text' || encoding === 'xml';
  if (isText && body !== undefined && typeof body !== 'string')
    yield { path: ['body'], message: `must be a string, since the encoding is ${encoding}` };
  if (encoding === 'multipart' && body !== undefined && !isObject(body) && placeholdersIn(body).length === 0)
    yield { path: ['body'], message: 'must be a table of fields, since the encoding is multipart' };
  if (idempotencyField && (isText || method === 'GET'))
    yield { path: ['idempotencyField'], message: 'needs a body with fields. Put {{key}} into the template instead' };
}

function* checkCredentials({ oauth2, hmac, aws }: Target): Generator<ConfigProblem> {
  if (oauth2?.header) yield* checkHeaderNames({ [oauth2.header]: '' }, ['oauth2', 'header']);
  if (aws && oauth2 && (oauth2.header ?? 'authorization').toLowerCase() === 'authorization')
    yield { path: ['aws'], message: 'and oauth2 cannot both use the Authorization header' };
  if (hmac) yield* checkHmac(hmac);
  yield* checkTexts({ oauth2, aws, hmac: { secret: hmac?.secret } }, [], ['secrets']);
}

function* checkHmac({ content, headers }: Hmac): Generator<ConfigProblem> {
  const path = ['hmac', 'headers'];
  yield* checkTexts(content, ['hmac', 'content'], SIGNED_PARTS);
  yield* checkHeaderNames(headers, path);
  yield* checkTexts(headers, path, ['signature', ...SIGNED_PARTS.filter((part) => part !== 'body')]);
  if (!placeholdersIn(headers).some(([root]) => root === 'signature'))
    yield { path, message: 'must have a header that holds {{signature}}' };
}

function* checkHeaderNames(headers: Record<string, string>, path: PropertyKey[]): Generator<ConfigProblem> {
  for (const name of Object.keys(headers))
    if (!/^[\w!#$%&'*+.^`|~-]+$/.test(name)) yield { path: [...path, name], message: 'is not a header name' };
}

export function* checkTexts(value: unknown, path: PropertyKey[], roots?: readonly string[]): Generator<ConfigProblem> {
  if (typeof value === 'string') {
    const message = templateProblem(value, 'text', roots);
    if (message) yield { path, message };
  } else if (typeof value === 'object' && value !== null) {
    for (const [key, member] of Object.entries(value)) yield* checkTexts(member, [...path, key], roots);
  }
}
