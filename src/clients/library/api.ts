import { parse } from './json.js';

const REQUEST_TIMEOUT_MS = 15_000;

/** Reprise has refused a request, or is out of reach. Where a failure could not be reported, that is the `cause`. */
export class RepriseError extends Error {
  override readonly name = 'RepriseError';

  constructor(
    message: string,
    /** Of Reprise's answer. Absent where none came. */
    readonly status?: number,
    options?: ErrorOptions,
  ) {
    super(message, options);
  }
}

/** The same request may succeed later. */
export function isPassing(error: unknown): boolean {
  if (!(error instanceof RepriseError)) return false;
  return error.status === undefined || error.status >= 500 || error.status === 408 || error.status === 429;
}

export class Api {
  constructor(
    private readonly url: string,
    private readonly token: string,
  ) {}

  /** A POST where there is a body. `member` is one that Reprise's answer has, and a proxy's page has not. */
  async ask<T extends object>(path: string, member: keyof T, body?: string, signal?: AbortSignal): Promise<T> {
    const { status, text } = await this.send(path, body, signal);
    let answer: (T & { detail?: string }) | undefined;
    try {
      answer = parse(text);
    } catch {}
    if (status >= 400)
      throw new RepriseError(`Reprise answered ${status}: ${answer?.detail ?? 'no reason given'}`, status);
    if (status < 300 && answer?.[member] !== undefined) return answer;
    throw new RepriseError(`What answered ${status} at ${new URL(this.url).origin} is not Reprise.`);
  }

  private async send(path: string, body?: string, given?: AbortSignal): Promise<{ status: number; text: string }> {
    const stop = new AbortController();
    const abort = (): void => stop.abort(given?.reason);
    const timer = setTimeout(() => stop.abort(new Error('no answer in time')), REQUEST_TIMEOUT_MS);
    given?.throwIfAborted();
    given?.addEventListener('abort', abort);
    try {
      const response = await fetch(this.url + path, {
        method: body === undefined ? 'GET' : 'POST',
        headers: { authorization: `Bearer ${this.token}`, 'content-type': 'application/json' },
        body,
        redirect: 'manual',
        signal: stop.signal,
      });
      return { status: response.status, text: await response.text() };
    } catch (error) {
      given?.throwIfAborted();
      const { message, cause } = error as Error & { cause?: NodeJS.ErrnoException };
      const why = cause?.code ?? cause?.message ?? message;
      throw new RepriseError(`Cannot reach Reprise at ${new URL(this.url).origin} (${why}).`);
    } finally {
      clearTimeout(timer);
      given?.removeEventListener('abort', abort);
    }
  }
}
