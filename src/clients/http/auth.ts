import { createHash, createHmac, randomBytes } from 'node:crypto';
import type { FastifyRequest } from 'fastify';
import type { Role } from '../../config/schema.js';
import type { Sender } from '../../recovery/authority.js';
import { type Deps, Refusal } from '../../recovery/deps.js';
import { addSession, findSession, removeSessions } from '../../store/sessions.js';
import { nameOf } from './actor.js';
import { readCookie, refuseOtherSites } from './session-cookie.js';

export interface Caller extends Sender {
  role: Role | 'anyone';
  via: string;
  /** The name given at login, which nothing vouches for. */
  person?: string;
  /** Why it may post nothing. */
  closed?: string;
}

export interface Token extends Sender, Pick<Caller, 'closed'> {
  role: Role;
  token: string;
}

export const SESSION_MS = 7 * 24 * 60 * 60_000;

const NOBODY: Caller = { name: 'nobody', role: 'anyone', via: 'api' };

/** Tokens are looked up by their hash, so the time taken says nothing about a token. */
export class Keyring {
  private readonly callers = new Map<string, Caller>();

  constructor(tokens: readonly Token[]) {
    this.replace(tokens);
  }

  replace(tokens: readonly Token[]): void {
    this.callers.clear();
    for (const { token, ...caller } of tokens.toReversed()) this.callers.set(hash(token), { ...caller, via: 'api' });
  }

  /** Throws a Refusal unless the request carries a token, or a login, that may do what `needed` may. */
  async admit(deps: Deps, request: FastifyRequest, needed: Role | 'anyone'): Promise<Caller> {
    if (needed === 'anyone') return NOBODY;
    const cookie = bearerToken(request) ? undefined : readCookie(request);
    if (cookie) refuseOtherSites(request);
    const caller = cookie ? await this.byCookie(deps, cookie) : this.callers.get(tokenHash(request));
    if (!caller) throw new Refusal(401, 'The token is not one that this service knows.');
    if (needed === 'intake' && caller.closed) throw new Refusal(503, caller.closed);
    if (caller.role === needed || caller.role === 'operator') return caller;
    throw new Refusal(403, `This needs the role ${needed}, and the token's is ${caller.role}.`);
  }

  /** Returns the cookie's value. It takes an admitted token, so a login cannot prolong itself. */
  async logIn(deps: Deps, request: FastifyRequest, person: string | undefined): Promise<string> {
    const cookie = randomBytes(32).toString('base64url');
    const id = sessionId(cookie, tokenHash(request));
    await this.logOut(deps, request);
    await addSession(deps.db, { id, person }, deps.now(), deps.now() + SESSION_MS);
    return cookie;
  }

  async logOut({ db }: Deps, request: FastifyRequest): Promise<void> {
    const cookie = readCookie(request);
    if (cookie) await removeSessions(db, [...this.sessionsFor(cookie).keys()]);
  }

  private async byCookie({ db, now }: Deps, cookie: string): Promise<Caller> {
    const candidates = this.sessionsFor(cookie);
    const session = await findSession(db, [...candidates.keys()], now());
    const caller = session && candidates.get(session.id);
    if (!caller) throw new Refusal(401, 'The login has ended. Log in again.');
    const { person } = session;
    return { ...caller, name: nameOf(caller, person), via: 'dashboard', person };
  }

  /** The id that the cookie's session would have under each of today's tokens. A changed token matches none. */
  private sessionsFor(cookie: string): Map<string, Caller> {
    return new Map([...this.callers].map(([hashed, caller]) => [sessionId(cookie, hashed), caller]));
  }
}

function bearerToken({ headers }: FastifyRequest): string | undefined {
  return /^Bearer +(.+)$/i.exec(headers.authorization ?? '')?.[1]?.trim();
}

function tokenHash(request: FastifyRequest): string {
  const token = bearerToken(request);
  if (!token) throw new Refusal(401, 'This needs a token. Send it as the header Authorization: Bearer TOKEN.');
  return hash(token);
}

function hash(token: string): string {
  return createHash('sha256').update(token).digest('hex');
}

function sessionId(cookie: string, hashedToken: string): string {
  return createHmac('sha256', cookie).update(hashedToken).digest('hex');
}
