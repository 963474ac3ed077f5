export type N8nProblem =
  /** No whole reply came. */
  | 'unreachable'
  /** Something answered, but not n8n's public API. */
  | 'not_n8n'
  | 'bad_key'
  | 'missing_scope'
  | 'not_found'
  /** Any other 4xx. */
  | 'refused'
  | 'server_error'
  | 'too_large';

/** A call to n8n's API failed. The message says which call, why and what to do, and holds no credential. */
export class N8nError extends Error {
  readonly status?: number;
  readonly code?: string;
  /** False only when certainly no byte of the request left. */
  readonly sent: boolean;

  constructor(
    readonly problem: N8nProblem,
    message: string,
    facts: { status?: number; code?: string; sent?: boolean } = {},
  ) {
    super(message);
    this.status = facts.status;
    this.code = facts.code;
    this.sent = facts.sent ?? true;
  }

  /** It may pass by itself. An n8n that is starting answers before it has its routes, and so not as n8n does. */
  get isOutage(): boolean {
    return this.status === 429 || ['unreachable', 'server_error', 'not_n8n'].includes(this.problem);
  }
}

/** For a call whose subject may well be gone. */
export async function orMissing<T>(call: Promise<T>): Promise<T | undefined> {
  try {
    return await call;
  } catch (error) {
    if (error instanceof N8nError && error.problem === 'not_found') return undefined;
    throw error;
  }
}

/** For a list that can be done without. */
export function ifNotAllowed(error: unknown): never[] {
  if (error instanceof N8nError && error.problem === 'missing_scope') return [];
  throw error;
}
