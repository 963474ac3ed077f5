export interface RepriseOptions {
  /** The name of this application, as the config's `sources` and the token know it. */
  source: string;
  /** Unless given, `REPRISE_URL`, or else http://127.0.0.1:8700. */
  url?: string;
  /** Unless given, `REPRISE_TOKEN`. */
  token?: string;
  /** A folder that keeps reports while Reprise is out of reach. Unless given, `REPRISE_SPOOL`, or else there is none. */
  spool?: string;
  /** Hears of trouble in the background, such as a lost connection. Unless given, it goes to standard error. */
  onError?: (error: Error) => void;
}

export interface Context {
  /** The idempotency key. A retry with the same payload has the same. */
  key: string;
  /** In a retry, it is aborted once the target's `timeout` has passed. */
  signal: AbortSignal;
  /** The item's id, in a retry. */
  failureId?: string;
  /** In a saga: what the completed steps returned, by name. */
  // biome-ignore lint/suspicious/noExplicitAny: each step knows what the earlier ones return
  results: Record<string, any>;
  /** In an undo: what its step returned. */
  // biome-ignore lint/suspicious/noExplicitAny: as above
  result?: any;
  tenant?: string;
  traceparent?: string;
  correlationId?: string;
}

export type Handler<Payload, Value = unknown> = (payload: Payload, context: Context) => Value | Promise<Value>;

export interface SagaStep<Payload> {
  name: string;
  run: Handler<Payload>;
  undo?: Handler<Payload>;
}

/** What a report may say beside its payload and error. */
export interface Details {
  tenant?: string;
  entityKey?: string;
  expiresAt?: Date | string;
  callbackUrl?: string;
  traceparent?: string;
  correlationId?: string;
}

export interface CallOptions extends Details {
  /** Names this piece of work. The key of the function, or of each step, is made from it and the tenant. Unless given, it is random. */
  key?: string;
}

export interface Failure extends Details {
  target?: string;
  payload?: unknown;
  /** Whatever was thrown, a `Response`, a message, or `{message, status, code, headers, body}`. */
  error: unknown;
  /** The key that the failed call carried, if it had one. */
  idempotencyKey?: string;
  occurredAt?: Date | string;
  saga?: { name: string; failedStep?: string; completed: { step: string; result?: unknown }[]; stepKeys?: boolean };
}

/** A report that is in the spool has no id yet. */
export type Receipt = { id: string; spooled?: undefined } | { id: null; spooled: true };

export type Result<Value> = { ok: true; value: Value } | ({ ok: false } & Receipt);

export interface WaitOptions {
  timeoutMs?: number;
  signal?: AbortSignal;
}

export interface Outcome {
  id: string;
  status: 'queued' | 'recovering' | 'awaiting_approval' | 'recovered' | 'compensated' | 'dead_lettered' | 'dismissed';
  /** Why it ended, or what a person is asked. */
  reason: string | null;
  /** Once it is recovered: what the last call returned, with its secrets masked. */
  value: unknown;
  saga: { name: string; steps: { name: string; state: string; result: unknown }[] } | null;
}
