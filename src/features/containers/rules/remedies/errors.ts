/** The remedy cannot be done as things stand, and a retry would change nothing. The message is for a person. */
export class RemedyRefused extends Error {
  override readonly name = 'RemedyRefused';

  constructor(
    message: string,
    readonly status?: number,
  ) {
    super(message);
  }
}

/** The runtime did not answer, or asked for patience. The call may have had its effect, and is safe to repeat. */
export class RuntimeUnavailable extends Error {
  override readonly name = 'RuntimeUnavailable';
}

export function hasStatus(error: unknown, ...statuses: number[]): boolean {
  return error instanceof RemedyRefused && statuses.includes(error.status ?? 0);
}
