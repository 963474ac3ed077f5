import type { Target } from '../../config/target.js';
import type { FailureError } from '../../domain/failure.js';
import type { Json } from '../../domain/json/value.js';
import { readFound } from '../../domain/reply/found.js';
import { errorOf } from '../../domain/reply/read.js';
import { TemplateError } from '../../domain/template.js';
import { lowerCaseNames } from '../http/headers.js';
import { bodyOf, errorFromReply, storable } from '../http/reply-error.js';
import { isSuccess, send } from '../http/send.js';
import { basicFromUrl } from '../http/userinfo.js';
import { buildRequest, type CallInput, type PreparedCall, type RequestTemplate } from './request.js';

export type Verification =
  { answer: 'happened'; body?: Json } | { answer: 'not_happened' } | { answer: 'unsure'; error: FailureError };

type Verify = NonNullable<Target['verify']>;

/** Asks the target whether a call took effect. Either wrong answer does harm, so anything doubtful is `unsure`. */
export async function verifyCall(target: Target, input: CallInput, secrets: readonly string[]): Promise<Verification> {
  const { verify } = target;
  if (!verify) return { answer: 'unsure', error: { message: 'The target has no verify request' } };
  let call: PreparedCall;
  try {
    call = buildRequest(verifyTemplate(target, verify, input.accessToken), input);
  } catch (error) {
    if (!(error instanceof TemplateError)) throw error;
    return { answer: 'unsure', error: { message: `The verify request cannot be made: ${error.message}` } };
  }

  const known = [...secrets, ...call.secrets];
  const exchange = await send(call, target.timeout);
  if (!exchange.ok) return { answer: 'unsure', error: storable(exchange.error, known) };
  const { status, headers, truncated } = exchange.reply;
  // A search answers 200 even with no match, so its 404 means that the URL is wrong.
  if (status === 404 && verify.found === undefined) return { answer: 'not_happened' };
  if (!isSuccess(status)) return { answer: 'unsure', error: errorFromReply(exchange.reply, known) };

  const reply = { status, headers, body: bodyOf(exchange.reply) };
  const question = { sent: input.payload, found: verify.found, success: target.success };
  const found = readFound({ ...reply, truncated }, question);
  if (found.kind === 'found') return { answer: 'happened', body: found.record };
  if (found.kind === 'absent') return { answer: 'not_happened' };
  if (found.kind === 'refused' || found.kind === 'unknown')
    return { answer: 'unsure', error: storable(errorOf(found, reply), known) };
  const place = verify.found === undefined ? '' : ` at "${verify.found}"`;
  const message =
    found.kind === 'failed'
      ? 'The verify request finds a record of the call, which says that it failed'
      : `The verify reply has no clear answer${place}; check the target's verify.found`;
  return { answer: 'unsure', error: storable({ ...reply, message }, known) };
}

/** The idempotency key stays behind: a target that stored this request under it would never perform the real one. */
function verifyTemplate(target: Target, verify: Verify, accessToken: string | undefined): RequestTemplate {
  const headers = lowerCaseNames(verify.headers);
  const own = { method: verify.method, url: verify.url, body: verify.body, headers };
  const targetUrl = new URL(target.url);
  if (!URL.canParse(verify.url) || new URL(verify.url).origin !== targetUrl.origin) return { ...own, encoding: 'json' };

  const { [target.idempotencyHeader.toLowerCase()]: _key, ...inherited } = lowerCaseNames(target.headers);
  const fromUrl = inherited.authorization ? undefined : (basicFromUrl(new URL(verify.url)) ?? basicFromUrl(targetUrl));
  const authorization = accessToken ? `Bearer ${accessToken}` : fromUrl;
  return {
    ...own,
    encoding: target.encoding,
    headers: { ...inherited, ...headers },
    authorization: headers.authorization ? undefined : authorization,
  };
}
