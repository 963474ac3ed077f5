import { z } from 'zod';
import { tenantName } from '../../../domain/intake/fields.js';
import { SECRET_NAME } from '../../../domain/template.js';
import { Refusal } from '../../../recovery/deps.js';
import { rekeySecrets, removeSecret, setSecret, viewSecrets } from '../../../recovery/secrets/manage.js';
import { type Route, route } from '../route.js';

const MOST_CHARACTERS = 16_000;

/** A misspelt or empty tenant must not be taken for none, which would replace the shared secret. */
const whose = z.strictObject({ tenant: tenantName.optional() });
const value = z
  .string('must be a string')
  .trim()
  .min(1, 'must not be empty')
  .max(MOST_CHARACTERS, `must be at most ${MOST_CHARACTERS} characters`)
  .refine((text) => text.isWellFormed() && !text.includes('\0'), 'must be text: encode a binary value as base64');

export const secretRoutes: Route[] = [
  route({
    method: 'GET',
    path: '/v1/secrets',
    summary: 'The stored secrets, without their values',
    role: 'operator',
    query: whose,
    handle: async ({ deps, query }) => ({ items: await viewSecrets(deps, query.tenant) }),
  }),
  route({
    method: 'POST',
    path: '/v1/secrets/{id}',
    summary: 'Store a secret, shared or for one tenant. The next call uses it',
    role: 'operator',
    query: z.strictObject({}),
    body: whose.extend({ value }),
    handle: ({ deps, id, body, caller }) =>
      setSecret(deps, { name: nameIn(id), tenant: body.tenant, by: caller.name }, body.value),
  }),
  route({
    method: 'DELETE',
    path: '/v1/secrets/{id}',
    summary: 'Remove a secret. Items that need it wait',
    role: 'operator',
    query: whose,
    async handle({ deps, id, query, caller }) {
      await removeSecret(deps, { name: nameIn(id), tenant: query.tenant, by: caller.name });
      return { removed: true };
    },
  }),
  route({
    method: 'POST',
    path: '/v1/rekey',
    summary: 'Encrypt all stored secrets with the first key of REPRISE_SECRETS_KEY',
    role: 'operator',
    handle: ({ deps }) => rekeySecrets(deps),
  }),
];

function nameIn(id: string): string {
  if (SECRET_NAME.test(id)) return id;
  throw new Refusal(400, "A secret's name has up to 100 letters, digits, hyphens and underscores.", 'name');
}
