import { copyIfFits } from './json.js';
import { type Foreign, headersOf, type Reply, replyOf, statusOfResponse } from './replies.js';

export interface ErrorFacts extends Partial<Reply> {
  message?: string;
  code?: string;
}

const MOST_CAUSES = 5;
const MOST_MESSAGE_CHARS = 4000;
const MOST_BODY_BYTES = 100_000;

/** What database drivers and validators tell beside the message. No others, since the rest may describe the request. */
const DETAILS = ['detail', 'hint', 'table', 'column', 'constraint', 'dataType', 'meta', 'issues', 'errors', 'details'];

/** The facts of anything that was thrown, from it and its causes. It never throws. */
export async function describeError(thrown: unknown): Promise<ErrorFacts> {
  try {
    if (statusOfResponse(thrown) !== undefined) return bounded(await replyOf(thrown));
    const chain = causesOf(thrown);
    const told = await Promise.all(chain.map(factsOf));
    const first = <Name extends keyof ErrorFacts>(name: Name): ErrorFacts[Name] =>
      told.find((facts) => facts[name] !== undefined)?.[name];
    const messages = told.flatMap(({ message }) => message || []);
    const fresh = messages.filter((text, index) => !messages.slice(0, index).some((other) => other.includes(text)));
    const name = chain.map((error) => error.name).find((each) => typeof each === 'string' && each !== 'Error');
    const facts = {
      code: first('code') ?? name,
      status: first('status'),
      headers: first('headers'),
      body: first('body'),
    };
    return bounded({ ...facts, message: fresh.join(': ') || undefined });
  } catch {
    return { message: 'An error that could not be read' };
  }
}

function causesOf(thrown: Foreign): Foreign[] {
  const chain: Foreign[] = [];
  for (let error = thrown; error !== undefined && error !== null && chain.length < MOST_CAUSES; ) {
    if (chain.includes(error)) break;
    chain.push(typeof error === 'object' ? error : { message: String(error) });
    // Stripe keeps the socket's error in `detail`. Node tries each address of a host, and gathers their errors.
    error = error.cause ?? (error.detail instanceof Error ? error.detail : undefined) ?? onlyFault(error);
  }
  return chain;
}

/** Errors that differ may be of different calls, of which one says nothing about the other. */
function onlyFault(error: Foreign): Foreign {
  const errors: Foreign[] = error instanceof AggregateError ? error.errors : [];
  return errors.every((each) => each?.syscall === 'connect') ? errors[0] : undefined;
}

async function factsOf(error: Foreign): Promise<ErrorFacts> {
  if (statusOfResponse(error) !== undefined) return replyOf(error);
  const response = error.response ?? error.$response;
  const reply = response && typeof response === 'object' ? await replyOf(response) : undefined;
  const status = [reply?.status, error.$metadata?.httpStatusCode, error.statusCode, error.status].find(
    (given) => Number.isInteger(given) && given >= 100 && given < 600,
  );
  // A DOMException's number says less than its name.
  const hasCode = ['string', 'number'].includes(typeof error.code) && !(error instanceof DOMException);
  return {
    message: typeof error.message === 'string' ? error.message : undefined,
    code: hasCode ? String(error.code) : undefined,
    status,
    headers: reply?.headers ?? headersOf(error.headers),
    body: reply?.body ?? error.body ?? bodyOfSdk(error) ?? detailsOf(error),
  };
}

/** Stripe's errors have the reply's `error` in `raw`, mixed with its headers. Others have it in `error`. */
function bodyOfSdk({ raw, error, statusCode }: Foreign): unknown {
  if (!raw || statusCode === undefined) return error instanceof Error ? undefined : error;
  const { headers: _headers, statusCode: _status, requestId: _id, ...members } = raw;
  return { error: members };
}

function detailsOf(error: Foreign): unknown {
  const told = DETAILS.filter((name) => error[name] !== undefined && !(error[name] instanceof Error));
  if (told.length === 0 || (error instanceof AggregateError && onlyFault(error))) return undefined;
  const plain = (value: Foreign): unknown => (value instanceof Error ? { ...value, message: value.message } : value);
  return Object.fromEntries(
    told.map((name) => [name, name === 'errors' ? [error.errors].flat().map(plain) : error[name]]),
  );
}

function bounded({ message, body, ...rest }: ErrorFacts): ErrorFacts {
  const kept = typeof body === 'string' ? body.slice(0, MOST_BODY_BYTES / 4) : copyIfFits(body, MOST_BODY_BYTES);
  const isBare = message === undefined && kept === undefined && rest.status === undefined && rest.code === undefined;
  return {
    ...rest,
    message: isBare ? 'No error message was given' : message?.slice(0, MOST_MESSAGE_CHARS),
    body: kept,
  };
}
