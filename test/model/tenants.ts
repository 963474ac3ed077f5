import type { Model } from './model.js';

/** Items with no tenant are the third account. */
export const TENANTS = [undefined, 'acme', 'globex'];

/** Every value of the stored secret ends in this. */
export const STORED = 'k4-77c0e1b9d2a6';

let serial = 0;

/** A target knows the account by the start of the secret. */
export function accountIn(secret: unknown) {
  return typeof secret === 'string' ? secret.split('.')[0] : undefined;
}

export function accountOf(tenant: string | undefined) {
  return tenant ?? 'shared';
}

export async function setSecrets({ service }: Model, tenants = TENANTS) {
  for (const tenant of tenants)
    await service.ok('POST', '/v1/secrets/login', { tenant, value: `${accountOf(tenant)}.${++serial}.${STORED}` });
}

export async function changeSecret(model: Model) {
  const tenant = model.random.pick(TENANTS);
  const isRemoved = model.random.next() < 0.3;
  if (isRemoved) await model.service.request('DELETE', `/v1/secrets/login${tenant ? `?tenant=${tenant}` : ''}`);
  else await setSecrets(model, [tenant]);
  return `${isRemoved ? 'remove' : 'set'} the secret of ${accountOf(tenant)}`;
}
