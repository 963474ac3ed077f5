import { z } from 'zod';
import { httpUrl, positiveDuration } from './fields.js';

/** How a target's requests prove who sends them. */

const text = z.string().min(1);

export const textTable = z.record(z.string(), z.union([z.string(), z.number(), z.boolean()]).transform(String));

export const oauth2Schema = z
  .strictObject({
    tokenUrl: httpUrl,
    clientId: text,
    clientSecret: text.optional(),
    /** Present for the refresh-token grant. */
    refreshToken: text.optional(),
    /** The `grant_type`, where it does not follow from the other settings. */
    grant: text.optional(),
    /** More parameters of the token request. */
    params: textTable.optional(),
    /** For the JWT bearer grant of RFC 7523. */
    assertion: z.strictObject({ privateKey: text, keyId: text.optional(), claims: textTable.optional() }).optional(),
    scope: z.string().optional(),
    clientAuth: z.enum(['basic', 'body']).default('basic'),
    /** Of the token request. A form unless stated. */
    encoding: z.enum(['form', 'json']).optional(),
    /** The header that carries the access token, and the word before it. */
    header: text.optional(),
    scheme: z.string().optional(),
    keepAlive: positiveDuration.prefault('24h'),
  })
  .refine(({ grant, refreshToken }) => grant === undefined || (grant === 'refresh_token') === Boolean(refreshToken), {
    path: ['grant'],
    error: 'must be refresh_token where there is a refreshToken, and only there',
  });

export const hmacSchema = z.strictObject({
  secret: text,
  secretEncoding: z.enum(['utf8', 'base64', 'hex']).default('utf8'),
  algorithm: z.enum(['sha256', 'sha512', 'sha384', 'sha1']).default('sha256'),
  /** A template of what is signed. */
  content: text.default('{{body}}'),
  /** Of the signature. */
  encoding: z.enum(['hex', 'base64', 'base64url']).default('hex'),
  headers: textTable.default({ 'X-Signature': '{{signature}}' }),
});

/** What `hmac.content` may name. Its headers may name `signature` in place of `body`. */
export const SIGNED_PARTS = [
  ...['body', 'bodySha256', 'timestamp', 'timestampMs', 'isoTime', 'nonce', 'method', 'path', 'url'],
  ...['id', 'key'],
];

export const awsSchema = z.strictObject({
  region: text,
  service: text,
  accessKeyId: text,
  secretAccessKey: text,
  sessionToken: z.string().optional(),
});

export type OAuth2 = z.output<typeof oauth2Schema>;
export type Hmac = z.output<typeof hmacSchema>;
export type Aws = z.output<typeof awsSchema>;
