import { unescape as percentDecode } from 'node:querystring';

export function lowerCaseNames(headers: Record<string, string>): Record<string, string> {
  return Object.fromEntries(Object.entries(headers).map(([name, value]) => [name.toLowerCase(), value]));
}

export function basic(user: string, password: string): string {
  return `Basic ${Buffer.from(`${user}:${password}`).toString('base64')}`;
}

/** The Authorization header that a URL's `user:password@` stands for. */
export function basicFromUrl(url: URL): string | undefined {
  return url.username || url.password ? basic(percentDecode(url.username), percentDecode(url.password)) : undefined;
}
