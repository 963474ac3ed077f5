import { maskText } from '../../domain/mask/mask.js';
import { nameMasker } from '../../domain/mask/text.js';
import type { Deps } from '../../recovery/deps.js';
import { secretsOfItem } from '../../recovery/mask-report.js';
import { findItem } from '../../store/items.js';

/** The members of any route's body in which people write what they like. */
const TEXTS = ['note', 'text', 'reason'];
const NAMES = ['actor', 'assignee', 'name', 'source'];

/** Masks them before the route sees them, so that none is stored or logged with a credential in it. */
export async function maskProse<Body>({ db, config }: Deps, body: Body, failureId?: string): Promise<Body> {
  const written = Object.entries(body ?? {}).filter(
    (member): member is [string, string] => typeof member[1] === 'string',
  );
  const item = failureId && written.some(([key]) => TEXTS.includes(key)) ? await findItem(db, failureId) : undefined;
  const masked = written.flatMap(([key, text]) => {
    if (TEXTS.includes(key)) return [[key, maskText(text, secretsOfItem(config, item ?? {}))]];
    return NAMES.includes(key) && !config.sources.has(text) ? [[key, nameMasker(config.secrets)(text)]] : [];
  });
  return masked.length > 0 ? { ...body, ...Object.fromEntries(masked) } : body;
}
