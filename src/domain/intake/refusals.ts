/** Input that is refused. The message names the field and the cause, and never quotes a value, which may be secret. */
export class IntakeError extends Error {
  override readonly name = 'IntakeError';
  readonly status: 400 | 413;
  readonly field?: string;

  constructor(message: string, { status = 400, field }: { status?: 400 | 413; field?: string } = {}) {
    super(message);
    this.status = status;
    this.field = field;
  }
}

const MIB = 1024 * 1024;

export const MAX_ITEM_BYTES = MIB;
export const MAX_BATCH_ITEMS = 1000;
export const MAX_REQUEST_BYTES = 16 * MIB;

/** For names that are shown in lists and set as Temporal search attributes. */
export const MAX_NAME_LENGTH = 200;
