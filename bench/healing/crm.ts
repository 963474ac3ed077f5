import type { ServerResponse } from 'node:http';
import { jsonIn, sendJson, startLoopback } from '../../test/support/loopback-server.js';

export interface Row {
  n: number;
  [field: string]: unknown;
}

/** What the service does with a call, in place of taking it. */
export type Fault = { status: number; body?: unknown; headers?: object; performs?: boolean } | 'reset' | 'reset after';

/** `tries` counts the earlier calls to this path for this row. */
export type Script = (call: { path: string; row: Row; tries: number; ageMs: number }) => Fault | undefined | false;

export interface Tenant {
  url: string;
  /** The calls that took effect, in order. */
  effects: { path: string; row: Row }[];
}

const STAGES = ['lead', 'customer'];

/** Refusals as Django REST Framework words them. */
function complaintsOf({ due_date, stage, seats, email }: Row): object | undefined {
  if (due_date !== undefined && !/^\d{4}-\d\d-\d\d$/.test(String(due_date)))
    return { due_date: ['Date has wrong format. Use one of these formats instead: YYYY-MM-DD.'] };
  if (stage !== undefined && !STAGES.includes(String(stage))) return { stage: [`"${stage}" is not a valid choice.`] };
  if (seats !== undefined && !Number.isInteger(seats)) return { seats: ['A valid integer is required.'] };
  if (email === '') return { email: ['This field may not be blank.'] };
  return email !== undefined && !/^\S+@\S+$/.test(String(email))
    ? { email: ['Enter a valid email address.'] }
    : undefined;
}

/** A service that counts effects. Each workflow has a tenant of its own. */
export async function startCrm() {
  const tenants = new Map<string, Tenant & { script: Script; calls: string[]; since?: number }>();
  const refuse = (response: ServerResponse, fault: Fault): unknown =>
    typeof fault === 'string'
      ? response.socket?.resetAndDestroy()
      : sendJson(response, fault.status, fault.body ?? { detail: `Error ${fault.status}` }, fault.headers);
  const server = await startLoopback((call, response) => {
    const [, name = '', path = '', id] = call.path.split('/');
    const tenant = tenants.get(name);
    if (!tenant) return sendJson(response, 404, {});
    const row: Row = { n: Number(id), ...(call.method === 'GET' ? {} : jsonIn(call)) };
    tenant.since ??= Date.now();
    const tries = tenant.calls.filter((earlier) => earlier === `${path} ${row.n}`).length;
    tenant.calls.push(`${path} ${row.n}`);
    const body = complaintsOf(row);
    const fault =
      tenant.script({ path, row, tries, ageMs: Date.now() - tenant.since }) || (body && { status: 400, body });
    const performs = !fault || fault === 'reset after' || (typeof fault === 'object' && 'performs' in fault);
    if (performs) tenant.effects.push({ path, row });
    return fault ? refuse(response, fault) : sendJson(response, 200, { id: 100 + row.n, n: row.n });
  });
  return {
    close: server.close,
    tenant(script: Script): Tenant {
      const name = `t${tenants.size}`;
      const tenant = { url: `${server.url}/${name}`, effects: [], calls: [], script };
      tenants.set(name, tenant);
      return tenant;
    },
  };
}
