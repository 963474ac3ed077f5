import { CREDENTIAL, KEY_LIFETIME_MS } from './world.js';

export const OPERATIONS = ['pay', 'charge', 'refund', 'ship', 'crm'] as const;
export type Operation = (typeof OPERATIONS)[number];

export const PAY_LIMIT = { requests: 4, per: 125_000 };

/** What an operator may change about one target. */
export interface Setting {
  name: string;
  site: string;
  /** The header whose keys it honours. */
  honours?: string;
  verify: boolean;
  quota?: string;
  /** It is a handler while it has this site and header. Reprise could not see a function's change of either. */
  handler?: Pick<Setting, 'site' | 'honours'>;
  /** It takes its items in batches. */
  batch?: boolean;
}

export type Settings = Record<Operation, Setting>;

export function isHandler({ handler, site, honours }: Setting) {
  return handler?.site === site && handler.honours === honours;
}

export function configOf(url: string, settings: Settings) {
  const target = (operation: Operation, more: object = {}) => {
    const { name, site, honours, verify, quota, batch } = settings[operation];
    const address = `${url}/${site}/${operation}`;
    const common = {
      url: address,
      headers: {
        'x-account': '${ACCOUNT_KEY}',
        'x-login': '{{secrets.login}}',
        ...(honours && { 'x-honours': honours }),
      },
      idempotency: honours ? 'key' : 'none',
      idempotencyHeader: honours,
      keyLifetime: `${KEY_LIFETIME_MS}ms`,
      verify: verify ? { url: `${address}/verify/{{payload.ref}}`, delay: '0s' } : undefined,
      breaker: { failures: 3, cooldown: '20s' },
      quota,
      batch: batch ? { size: 3, items: 'records', results: 'results', wait: '20s' } : undefined,
    };
    const asHandler = {
      handler: true,
      url: undefined,
      headers: undefined,
      idempotencyHeader: undefined,
      batch: undefined,
    };
    return [name, { ...common, ...more, ...(isHandler(settings[operation]) && asHandler) }];
  };
  const { pay, charge, refund, ship, crm } = settings;
  return {
    retry: { maxAttempts: 3, baseDelay: '10s', maxDelay: '1m' },
    approval: { timeout: '3h' },
    redrive: { every: '1h' },
    targets: Object.fromEntries([
      target('pay', { rateLimit: { requests: PAY_LIMIT.requests, per: `${PAY_LIMIT.per}ms` } }),
      target('charge'),
      target('refund', { body: { ref: '{{payload.ref}}', charge: '{{result.id}}' } }),
      target('ship', { body: { ref: '{{payload.ref}}', charge: '{{results.charge.id}}' } }),
      target('crm', { idempotency: 'safe', entityKey: 'contact', ordered: true, supersede: true }),
    ]),
    sources: { billing: { target: pay.name }, payroll: { target: pay.name }, sync: { target: crm.name } },
    sagas: {
      order: {
        compensate: 'auto',
        steps: [
          { name: 'charge', target: charge.name, undo: refund.name },
          { name: 'ship', target: ship.name },
        ],
      },
    },
    alerts: { channels: { ops: { type: 'webhook', url: `${url}/unused`, secret: `whsec_${'a'.repeat(32)}` } } },
  };
}

export const VARIABLES = { REPRISE_SECRETS_KEY: 'k'.repeat(32), ACCOUNT_KEY: CREDENTIAL };
