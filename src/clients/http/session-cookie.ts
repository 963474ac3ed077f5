import type { FastifyRequest } from 'fastify';
import { Refusal } from '../../recovery/deps.js';

const COOKIE = 'reprise_session';
const VALUE = new RegExp(String.raw`(?:^|;\s*)${COOKIE}=([\w-]{43})(?:;|$)`);

/** Only a script of this origin can add a header: any other needs a CORS preflight, and none is ever granted. */
const PAGE_HEADER = 'x-reprise-page';

export function readCookie({ headers }: FastifyRequest): string | undefined {
  return VALUE.exec(headers.cookie ?? '')?.[1];
}

/** The browser's own word says whether it came over TLS, which holds behind any proxy. */
export function cookieHeader({ headers }: FastifyRequest, value: string, lifeMs: number): string {
  const secure = headers.origin?.startsWith('https:') ? '; Secure' : '';
  return `${COOKIE}=${value}; Max-Age=${lifeMs / 1000}; Path=/; HttpOnly; SameSite=Strict${secure}`;
}

/** SameSite alone would let in another port or subdomain of the same host, such as n8n's or Temporal's UI. */
export function refuseOtherSites({ method, headers }: FastifyRequest): void {
  const { origin, 'sec-fetch-site': site } = headers;
  const hosts = [headers.host, headers['x-forwarded-host']];
  // Browsers send Sec-Fetch-Site only over TLS and to loopback.
  const isOwn = site
    ? site === 'same-origin' || site === 'none'
    : origin === undefined || hosts.includes(origin.replace(/^https?:\/\//, ''));
  if (!isOwn)
    throw new Refusal(403, "A login counts only on the dashboard's own pages, and this came from another site.");
  if (method !== 'GET' && method !== 'HEAD' && headers[PAGE_HEADER] === undefined)
    throw new Refusal(403, 'A login counts only in the dashboard. From a script, send a bearer token.');
}
