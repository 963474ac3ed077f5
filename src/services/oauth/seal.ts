import { createCipheriv, createDecipheriv, hkdfSync, randomBytes } from 'node:crypto';

const VERSION = 'v1';
const CIPHER = 'aes-256-gcm';
const SALT_BYTES = 16;
const NONCE_BYTES = 12;
const TAG_BYTES = 16;

/** The value was sealed under another secret or by a newer release, or it has been altered. */
export class SealError extends Error {}

/** Encrypts a token for storage, as `v1.salt.nonce.ciphertext.tag`. The secret must be random, not a password. */
export function seal(plain: string, secret: string): string {
  const salt = randomBytes(SALT_BYTES);
  const nonce = randomBytes(NONCE_BYTES);
  const cipher = createCipheriv(CIPHER, deriveKey(secret, salt), nonce, { authTagLength: TAG_BYTES });
  const encrypted = Buffer.concat([cipher.update(plain, 'utf8'), cipher.final()]);
  return [VERSION, ...[salt, nonce, encrypted, cipher.getAuthTag()].map((part) => part.toString('base64url'))].join(
    '.',
  );
}

/** Throws SealError. */
export function unseal(sealed: string, secret: string): string {
  const [version, ...parts] = sealed.split('.');
  const [salt, nonce, encrypted, tag] = parts.map((part) => Buffer.from(part, 'base64url'));
  if (version !== VERSION || parts.length !== 4 || !salt || !nonce || !encrypted || !tag) {
    throw new SealError('The stored token is not in a format that this release can read');
  }
  try {
    const decipher = createDecipheriv(CIPHER, deriveKey(secret, salt), nonce, { authTagLength: TAG_BYTES });
    decipher.setAuthTag(tag);
    return Buffer.concat([decipher.update(encrypted), decipher.final()]).toString('utf8');
  } catch {
    throw new SealError('The stored token cannot be decrypted: it was sealed with another secret, or has been altered');
  }
}

/** Nothing where `unseal` throws SealError. */
export function tryUnseal(sealed: string, secret: string): string | undefined {
  try {
    return unseal(sealed, secret);
  } catch (error) {
    if (error instanceof SealError) return undefined;
    throw error;
  }
}

function deriveKey(secret: string, salt: Buffer): Buffer {
  return Buffer.from(hkdfSync('sha256', secret, salt, `reprise token ${VERSION}`, 32));
}
