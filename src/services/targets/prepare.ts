import { createHash } from 'node:crypto';
import type { Target } from '../../config/target.js';
import { fitsHeader } from '../../domain/template.js';
import { lowerCaseNames } from '../http/headers.js';
import { buildRequest, type CallInput, type PreparedCall, tokenHeader } from './request.js';

export type { CallInput, PreparedCall } from './request.js';

/** Everything about a call that can fail before it is made. Throws TemplateError. */
export function prepareCall(target: Target, input: CallInput): PreparedCall {
  const keyHeader = target.idempotencyHeader.toLowerCase();
  const { [keyHeader]: _configuredKey, ...headers } = lowerCaseNames(target.headers);
  const field = target.idempotencyField;
  const call = buildRequest(
    {
      method: target.method,
      url: target.url,
      headers,
      credentials: tokenHeader(target, input.accessToken),
      hmac: target.hmac,
      aws: target.aws,
      encoding: target.encoding,
      body: target.body,
      payload: input.payload,
      key: field === undefined ? undefined : { field, value: input.key, replaces: !input.isFirstKey },
    },
    input,
  );
  return { ...call, headers: { ...call.headers, [keyHeader]: keyForHeader(input.key) } };
}

/** A key that a header cannot carry unchanged travels as its hash, which is just as stable and distinct. */
function keyForHeader(key: string): string {
  const fits = key !== '' && key === key.trim() && fitsHeader(key);
  return fits ? key : createHash('sha256').update(key, 'utf16le').digest('hex');
}
