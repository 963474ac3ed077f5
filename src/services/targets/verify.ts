import type { Target } from '../../config/target.js';
import type { FailureError } from '../../domain/failure.js';
import { stringifyJson } from '../../domain/json/text.js';
import { isObject, type Json, valueAt } from '../../domain/json/value.js';
import { readFound } from '../../domain/reply/found.js';
import { type Criterion, isWrongAddress } from '../../domain/reply/lookup.js';
import { errorOf } from '../../domain/reply/read.js';
import { renderOrigin, TemplateError } from '../../domain/template.js';
import { basicFromUrl, lowerCaseNames } from '../http/headers.js';
import { bodyOf, errorFromReply, storable } from '../http/reply-error.js';
import { isSuccess, send } from '../http/send.js';
import {
  actionOf,
  buildRequest,
  type CallInput,
  type PreparedCall,
  type RequestTemplate,
  tokenHeader,
} from './request.js';

export type Verification =
  { answer: 'happened'; body?: Json } | { answer: 'not_happened' } | { answer: 'unsure'; error: FailureError };

type Verify = NonNullable<Target['verify']>;

/** A placeholder, with the parameter or member that it fills. */
const PLACEHOLDER = /(?:(\w{1,80})(?:\]?=|":"))?\{\{\s*([\w.-]+)\s*\}\}/g;

/** Asks the target whether a call took effect. Either wrong answer does harm, so anything doubtful is `unsure`. */
export async function verifyCall(target: Target, input: CallInput, secrets: readonly string[]): Promise<Verification> {
  const { verify } = target;
  if (!verify) return { answer: 'unsure', error: { message: 'The target has no verify request' } };
  let call: PreparedCall;
  try {
    call = buildRequest(verifyTemplate(target, verify, input), input);
  } catch (error) {
    if (!(error instanceof TemplateError)) throw error;
    return { answer: 'unsure', error: { message: `The verify request cannot be made: ${error.message}` } };
  }

  const known = [...secrets, ...call.secrets];
  const exchange = await send(call, target.timeout);
  if (!exchange.ok) return { answer: 'unsure', error: storable(exchange.error, known) };
  const { status, headers, truncated } = exchange.reply;
  const reply = { status, headers, body: bodyOf(exchange.reply) };
  // A search answers 200 even with no match, so its 404 means that the URL is wrong.
  if (status === 404 && verify.found === undefined && !truncated && !isWrongAddress(reply.body))
    return { answer: 'not_happened' };
  if (!isSuccess(status)) return { answer: 'unsure', error: errorFromReply(exchange.reply, known) };

  const question = {
    sent: input.payload,
    action: actionOf(target),
    criteria: criteriaOf(verify, input),
    found: verify.found,
    success: target.success,
  };
  const found = readFound({ ...reply, truncated }, question);
  if (found.kind === 'found') return { answer: 'happened', body: found.record };
  if (found.kind === 'absent') return { answer: 'not_happened' };
  if (found.kind === 'refused' || found.kind === 'unknown')
    return { answer: 'unsure', error: storable(errorOf(found, reply), known) };
  const place = verify.found === undefined ? '' : ` at "${verify.found}"`;
  const message = {
    failed: 'The verify request finds a record of the call, which does not say that it went through',
    others: 'The verify reply holds only other records than the one asked for; check the filter in verify.url',
    misfit: `The verify reply has no clear answer${place}; check the target's verify.found`,
  }[found.kind];
  return { answer: 'unsure', error: storable({ ...reply, message }, known) };
}

function criteriaOf({ url, body }: Verify, { scope }: CallInput): Criterion[] {
  return [...`${url} ${stringifyJson(body ?? null)}`.matchAll(PLACEHOLDER)].flatMap(([, parameter, path = '']) => {
    const parts = path.split('.');
    const value = valueAt(scope, parts);
    if (parts[0] === 'secrets' || value === undefined || value === null || Array.isArray(value) || isObject(value))
      return [];
    // A record's `id` is the service's own, and need not be the payload's.
    const field = parts.slice(-1).filter((name) => name !== 'id');
    return { names: parameter ? [parameter, ...field] : field, value: String(value) };
  });
}

/** The idempotency key stays behind: a target that stored this request under it would never perform the real one. */
function verifyTemplate(target: Target, verify: Verify, { accessToken, scope }: CallInput): RequestTemplate {
  const headers = lowerCaseNames(verify.headers);
  const own = { method: verify.method, url: verify.url, body: verify.body, headers };
  const targetUrl = new URL(target.url);
  if (!URL.canParse(verify.url) || new URL(verify.url).origin !== targetUrl.origin) return { ...own, encoding: 'json' };

  const { [target.idempotencyHeader.toLowerCase()]: _key, ...inherited } = lowerCaseNames(target.headers);
  const basicIn = (url: string): string | undefined => basicFromUrl(new URL(renderOrigin(url, scope)));
  const fromUrl = inherited.authorization ? undefined : (basicIn(verify.url) ?? basicIn(target.url));
  const credentials = { ...(fromUrl && { authorization: fromUrl }), ...tokenHeader(target, accessToken) };
  const isText = typeof verify.body === 'string' && (target.encoding === 'text' || target.encoding === 'xml');
  return {
    ...own,
    encoding: isText || target.encoding === 'form' ? target.encoding : 'json',
    headers: { ...inherited, ...headers },
    credentials: Object.fromEntries(Object.entries(credentials).filter(([name]) => !headers[name])),
    hmac: target.hmac,
    aws: target.aws,
  };
}
