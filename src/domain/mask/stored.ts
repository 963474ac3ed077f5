import { KnownSecrets } from './known.js';

/**
 * The stored secrets that this process has opened. There may be thousands, and they change while it runs, so every
 * masker looks in this one index, and nobody has to pass them along.
 */
const values = new Set<string>();
let index: KnownSecrets | undefined;

export function maskFromNowOn(secret: string): void {
  if (values.has(secret)) return;
  values.add(secret);
  index = undefined;
}

export function storedSecrets(): KnownSecrets {
  index ??= new KnownSecrets([...values]);
  return index;
}
