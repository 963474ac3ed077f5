import { IntakeError } from './refusals.js';

/** Each is matched against a name in lower case, less all but its letters. The best name for the error comes first. */
const ERROR_NAMES = [
  /^(?:sf|last|import|sync|api|upload|validation)?(?:error|exception)s?(?:messages?|msg|text)$/,
  /^(?:sf|last|import|sync|api|upload|validation)?errors?$/,
  /^(?:error|failure|failed|fail|reject|rejection)(?:reasons?|description|details?|messages?|cause)$/,
  /^(?:exception|failure|reasonfor(?:failure|rejection))$/,
  /^(?:fehler(?:meldung|text)?|(?:messaged)?erreurs?|(?:mensajede)?error|(?:mensagemde)?erro|errore|fout(?:melding)?)$/,
  /^(?:błąd|chyba|ошибка|エラー|错误)$/,
];

const ROLES = {
  code: /^errorcode$/,
  status: /^(?:(?:http|error|response)(?:status)?(?:code)?|status(?:code)?)$/,
  result: /^(?:status|result|success|outcome)$/,
  occurredAt: /^(?:occurredat|failedat)$/,
  idempotencyKey: /^idempotencykey$/,
  payload: /^payload$/,
  /** Salesforce adds these to the rows that it was given. */
  added: /^sf(?:id|created)$/,
};

export type Role = keyof typeof ROLES | 'error';

export function plainName(name: string): string {
  return name.slice(0, 100).toLowerCase().replace(/\P{L}/gu, '');
}

/** The index of the column that holds the error, or -1. */
export function errorColumn(names: readonly string[], given?: string): number {
  if (given !== undefined) return names.findIndex((name) => name.toLowerCase() === given.trim().toLowerCase());
  const plain = names.map(plainName);
  return ERROR_NAMES.map((pattern) => plain.findIndex((name) => pattern.test(name))).find((at) => at >= 0) ?? -1;
}

/** What each column may be, by its name. One with no role is data. */
export function rolesOf(names: readonly string[], givenError?: string): Role[][] {
  const error = errorColumn(names, givenError);
  if (error < 0 && givenError !== undefined) {
    const message = `The table has no column of the name that was given for the error. It has: ${listed(names)}.`;
    throw new IntakeError(message, { field: 'errorColumn' });
  }
  const roles = Object.keys(ROLES) as (keyof typeof ROLES)[];
  return names.map((name, index) =>
    index === error ? ['error'] : roles.filter((role) => ROLES[role].test(plainName(name))),
  );
}

function listed(names: readonly string[]): string {
  return names
    .slice(0, 30)
    .map((name) => name.slice(0, 40))
    .join(', ');
}
