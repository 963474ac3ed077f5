import { isSecretName } from '../domain/mask/names.js';

/** Which of the config's values are credentials, to be masked wherever they are echoed. */

const REQUEST_PART = /^(?:body|headers|url|\w+Url)$/;
const CREDENTIAL_VARIABLE = /(?:KEY|TOKEN|SECRET|PASS(?:WORD|WD)?|(?:^|_)(?:PWD?|AUTH|CREDS?|SIG|PAT|SALT))(?:_|\d*$)/i;
const PUBLIC_VARIABLE = /(?:^|_)(?:HOST|HOSTNAME|DOMAIN|PORT|REGION|VERSION|ENV|EMAIL|LOCALE|TIMEZONE|TYPE)$/i;
/** One or two words, a version or a date. Masking `contacts` or `2024-06-20` would spoil the errors that name them. */
const PLAIN = /^(?:[A-Za-z][a-z]{0,12}(?:[ _-][A-Za-z][a-z]{0,12})?|[A-Z]{1,12}|v?\d{1,4}(?:[.-]\d{1,3})*)$/;

/** The credentials in the value of a `${NAME}` that stands in the setting at `path`. */
export function secretsOfVariable(name: string, value: string, path: readonly PropertyKey[]): string[] {
  if (isSecretName(name)) return withoutScheme(value);
  if (!path.some((key) => REQUEST_PART.test(String(key))) || path.includes('schema')) return [];
  // A URL's origin is no secret, but a webhook's path is.
  const afterOrigin = /^https?:\/\/[^/?]*(.*)$/is.exec(value)?.[1];
  if (afterOrigin !== undefined) return opaqueParts(afterOrigin);
  if (CREDENTIAL_VARIABLE.test(name)) return withoutScheme(value);
  return PUBLIC_VARIABLE.test(name) || opaqueParts(value).length === 0 ? [] : [value, ...opaqueParts(value)];
}

export function secretsOfSetting(value: string, path: readonly PropertyKey[]): string[] {
  if (/^(?:[\w-]+[ =,])?\{\{[^{}]*\}\}$/.test(value)) return [];
  return isSecretName(String(path.at(-1))) && !path.includes('schema') ? withoutScheme(value) : [];
}

/** The password of a connection string, unless it is a word such as `postgres`. */
export function passwordIn(url: string): string | undefined {
  const password = /^\w+:\/\/[^/:@]*:([^/]+)@/.exec(url)?.[1];
  return password === undefined || PLAIN.test(password) ? undefined : password;
}

/** A shorter value would turn up in texts by chance. */
export function isMaskable(secret: string | undefined): secret is string {
  return secret !== undefined && secret.length >= (/\d/.test(secret) && /[a-z]/i.test(secret) ? 6 : 8);
}

export function withoutScheme(value: string): string[] {
  return [value, value.replace(/^[\w-]+ +(?=\S{16,}$)|^(?:bearer|basic|token) +/i, '')];
}

function opaqueParts(text: string): string[] {
  return text.split(/[/?&=]|\{\{.*?\}\}/).filter((part) => isMaskable(part) && !PLAIN.test(part));
}
