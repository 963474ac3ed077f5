import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, openSync, readFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { choosePort } from '../../../../../src/embedded/ports.js';
import { installN8n } from './install.js';

const OWNER = { email: 'owner@example.test', password: 'Only-f0r-tests' };
const START_TIMEOUT_MS = 200_000;

/** Everything by which n8n would call out, or that these tests have no use for. */
const SWITCHED_OFF = `DIAGNOSTICS VERSION_NOTIFICATIONS VERSION_NOTIFICATIONS_WHATS_NEW TEMPLATES DYNAMIC_BANNERS
  HIRING_BANNER PERSONALIZATION COMMUNITY_PACKAGES VERIFIED_PACKAGES UNVERIFIED_PACKAGES LICENSE_AUTO_RENEW AI_GATEWAY PYTHON`;

export interface N8nServer {
  url: string;
  pid: number;
  stop(signal?: NodeJS.Signals): Promise<void>;
}

/** Starts n8n on loopback, with its data in `folder`. */
export async function startN8n(folder: string, variables: Record<string, string> = {}): Promise<N8nServer> {
  const { bin, main } = installN8n();
  const port = await choosePort([], []);
  const url = `http://127.0.0.1:${port}`;
  const logFile = join(folder, 'n8n.log');
  const log = openSync(logFile, 'a');
  const child = spawn(join(bin, 'node'), [main, 'start'], {
    cwd: folder,
    stdio: ['ignore', log, log],
    env: {
      ...Object.fromEntries(SWITCHED_OFF.split(/\s+/).map((feature) => [`N8N_${feature}_ENABLED`, 'false'])),
      PATH: `${bin}${delimiter}${process.env.PATH}`,
      HOME: folder,
      N8N_USER_FOLDER: folder,
      N8N_LISTEN_ADDRESS: '127.0.0.1',
      N8N_HOST: '127.0.0.1',
      N8N_PORT: String(port),
      N8N_RUNNERS_BROKER_PORT: String(await choosePort([], [port])),
      N8N_SECURE_COOKIE: 'false',
      N8N_DISABLED_MODULES:
        'agents,chat-hub,community-packages,instance-ai,mcp-registry,otel,quick-connect,workflow-builder',
      ...variables,
    },
  });
  closeSync(log);
  const exited = once(child, 'exit');
  const stop = async (signal: NodeJS.Signals = 'SIGKILL') => {
    child.kill(signal);
    await exited;
  };

  const deadline = Date.now() + START_TIMEOUT_MS;
  // `/healthz` answers before the routes exist.
  while (!(await fetch(`${url}/healthz/readiness`).catch(() => undefined))?.ok) {
    if (child.exitCode !== null || child.signalCode !== null || Date.now() > deadline) {
      await stop();
      throw new Error(`n8n did not start:\n${readFileSync(logFile, 'utf8').slice(-3000)}`);
    }
    await sleep(250);
  }
  return { url, pid: child.pid as number, stop };
}

/** The owner and the keys can only be made through the editor's own routes. Returns the owner's cookie. */
export async function setUpOwner(url: string): Promise<string> {
  const reply = await editorCall(url, '', '/owner/setup', { ...OWNER, firstName: 'Test', lastName: 'Owner' });
  return cookieIn(reply);
}

/** A second user, with a project of their own. Returns their cookie. */
export async function addMember(url: string, ownerCookie: string): Promise<string> {
  const invitation = [{ email: `${crypto.randomUUID()}@example.test`, role: 'global:member' }];
  const { data } = await (await editorCall(url, ownerCookie, '/invitations', invitation)).json();
  const token = new URL(data[0].user.inviteAcceptUrl).searchParams.get('token');
  const member = { token, firstName: 'Test', lastName: 'Member', password: OWNER.password };
  return cookieIn(await editorCall(url, '', '/invitations/accept', member));
}

function cookieIn(reply: Response): string {
  return reply.headers
    .getSetCookie()
    .map((cookie) => cookie.split(';')[0])
    .join('; ');
}

/** A key with these scopes, or with all. */
export async function createKey(url: string, cookie: string, scopes?: string[]): Promise<string> {
  const dataOf = async (path: string, body?: unknown) =>
    (await (await editorCall(url, cookie, path, body)).json()).data;
  const key = { label: crypto.randomUUID(), expiresAt: null, scopes: scopes ?? (await dataOf('/api-keys/scopes')) };
  return (await dataOf('/api-keys', key)).rawApiKey;
}

async function editorCall(url: string, cookie: string, path: string, body?: unknown): Promise<Response> {
  const reply = await fetch(`${url}/rest${path}`, {
    method: body ? 'POST' : 'GET',
    headers: { cookie, 'content-type': 'application/json' },
    body: JSON.stringify(body),
  });
  if (!reply.ok) throw new Error(`n8n answered ${reply.status} for ${path}: ${await reply.text()}`);
  return reply;
}
