/** Errors as senders report them, and answers as targets give them. */

export const UNAVAILABLE = { status: 503, message: 'Service Unavailable' };
export const HUNG_UP = { code: 'ECONNRESET', message: 'socket hang up' };
export const FORBIDDEN = { status: 403, message: 'Forbidden' };
/** A refusal of this one order, which no retry or repair cures. */
export const DECLINED = {
  status: 402,
  message: 'Your card was declined.',
  body: { message: 'Your card was declined.' },
};

export function invalid(field: string, message: string) {
  return {
    status: 422,
    message: 'Validation failed',
    body: { message: 'Validation failed', errors: [{ field, message }] },
  };
}
