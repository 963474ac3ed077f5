import { isSecretName } from '../../domain/mask/names.js';
import { basicFromUrl } from './headers.js';
import type { HttpRequest } from './send.js';

/** In a payload `key` is an ordinary name; in a header or a query it is nearly always a credential. */
const KEY_NAME = /(?:^|[-_])key$/i;

/** The credentials in a request's URL and headers, without the scheme or name that goes before each. */
export function credentialsIn({ url, headers }: Pick<HttpRequest, 'url' | 'headers'>): string[] {
  const fields = Object.entries(headers);
  if (URL.canParse(url)) {
    const parsed = new URL(url);
    fields.push(...parsed.searchParams, ['authorization', basicFromUrl(parsed) ?? '']);
  }
  return fields
    .filter(([name]) => isSecretName(name) || KEY_NAME.test(name))
    .flatMap(([name, value]) => (name === 'cookie' ? cookieValues(value) : partsOf(value)))
    .filter(Boolean);
}

function cookieValues(header: string): string[] {
  return header.split(';').map((pair) => pair.slice(pair.indexOf('=') + 1).trim());
}

function partsOf(value: string): string[] {
  const [, scheme, token] = /^([\w-]+) +(\S+)$/.exec(value) ?? [];
  if (!token) return [value];
  if (scheme?.toLowerCase() !== 'basic') return [token];
  const [user = '', ...rest] = Buffer.from(token, 'base64').toString().split(':');
  const password = rest.join(':');
  // Some APIs take their key as the user name, with an empty or one-letter password.
  return [token, password.length > 1 ? password : user];
}
