import type { Item } from './recovery/item.js';
import type { Progress } from './recovery/progress.js';

export const ERASED = '[erased]';

const WORD = 'a-z0-9\\u00c0-\\u024f';
/** In stored JSON, or in a URL, the character before a value may be written with letters and digits. */
const ESCAPE = '\\\\[nrtbf]|\\\\u[0-9a-f]{4}|%[0-9a-f]{2}';

/**
 * Finds the value in stored text, however JSON or a URL spells it. It finds none inside a longer word, number or
 * email address, which would be someone else's. JavaScript and Postgres read the pattern alike, without regard to case.
 * Its two groups are what stands on either side.
 */
export function patternFor(value: string): string {
  const isEmail = /^[^\s@]+@[^\s@]+$/.test(value);
  const isWord = (character = ''): boolean => new RegExp(`[${WORD}]`, 'i').test(character);
  const [before, after] = isEmail
    ? [`(?:^|[^${WORD}._+-]|${ESCAPE})[._+-]*`, `[.-]*(?:$|[^${WORD}.-])`]
    : [isWord(value[0]) ? `^|[^${WORD}]|${ESCAPE}` : '', isWord(value.at(-1)) ? `$|[^${WORD}]` : ''];
  const forms = new Set([value, value.normalize('NFC'), value.normalize('NFD')]);
  const spelt = [...forms].map((form) => Array.from(form, spellingsOf).join(''));
  return `(${before})(?:${spelt.join('|')})(${after})`;
}

function spellingsOf(character: string): string {
  if (/[a-z0-9]/i.test(character)) return character;
  const spellings = [character, character.toLowerCase(), character.toUpperCase()].flatMap((form) => [
    form.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&'),
    form
      .split('')
      .map((unit) => `\\\\+u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`)
      .join(''),
    Array.from(new TextEncoder().encode(form), (byte) => `%${byte.toString(16).padStart(2, '0')}`).join(''),
  ]);
  const others = { '"': ['\\\\+"'], '/': ['\\\\+/'], '\\': ['\\\\+'], ' ': ['\\+'] }[character] ?? [];
  return `(?:${[...new Set([...spellings, ...others])].join('|')})`;
}

export function redact(text: string, pattern: string): string {
  const once = (given: string): string => given.replace(new RegExp(pattern, 'gi'), `$1${ERASED}$2`);
  // Two matches may share the one character between them.
  return once(once(text));
}

/** What stays of a closed item. It is a list of what is kept, so a field that is added later goes unless it is named here. */
export function remainsOf(
  { error, details, progress }: Pick<Item, 'error' | 'details' | 'progress'>,
  erasure: string,
): Pick<Item, 'error' | 'details' | 'progress'> {
  const { next, attempts, failedAt, mark, seen, saga } = progress;
  if (next.kind !== 'done') throw new Error('Only a closed item can be erased.');
  const kept: Progress = {
    next: {
      kind: 'done',
      status: next.status,
      escalated: next.escalated,
      reason: `Its data has been erased, by ${erasure}.`,
    },
    ...{ attempts, failedAt, seen },
    // An earlier item for its entity must still not be delivered over what it may have done.
    mark: mark && { since: mark.since },
    saga:
      saga && !saga.problem
        ? {
            name: saga.name,
            direction: saga.direction,
            steps: saga.steps.map(({ name, target, undo, state }) => ({ name, target, undo, state })),
          }
        : undefined,
  };
  return {
    error: { message: ERASED, status: error.status },
    details: { kind: details.kind, postedBy: details.postedBy, erasure },
    progress: kept,
  };
}
