import { isMisfit, isShapeWant, wantsRecordIds } from './kinds.js';
import { isNamedAs } from './names.js';
import type { PayloadIndex } from './payload-index.js';
import type { Place } from './pointer.js';
import { meaningAt } from './siblings.js';
import { hasMorePlaces } from './steps/convert.js';
import { formatDate } from './steps/date.js';
import { hasCountryCode } from './steps/phone.js';
import { enumMatcher, isEmailAddress, tidyText } from './steps/text.js';
import type { Want } from './want.js';

/** The places that hold the kind of value complained of. */
export function suspects(want: Want, places: Place[], { payload }: PayloadIndex): Place[] {
  if (isShapeWant(want) && !wantsRecordIds(want)) {
    return places.filter(({ value }) => isMisfit(want, value));
  }
  const texts = (test: (text: string, name: string) => boolean): Place[] =>
    places.filter(({ value, path }) => typeof value === 'string' && test(value, meaningAt(payload, path)));
  switch (want.kind) {
    case 'email':
      return texts(
        (text, name) => !isEmailAddress(text) && (isNamedAs('email', name) || isEmailAddress(tidyText(text))),
      );
    case 'phone':
      return texts(
        (text, name) =>
          (isNamedAs('phone', name) || (hasCountryCode(text) && !isNamedAs('count', name))) && !/^\+\d+$/.test(text),
      );
    case 'date':
      return texts(
        (text, name) => /\D/.test(text) && !isNamedAs('numeral', name) && isDateOtherThan(text, want.format, name),
      );
    case 'trimmed': {
      // Space is harmless in most texts, so of several that have some, none can be blamed.
      const padded = texts((text) => text !== text.trim());
      return padded.length === 1 || want.everywhere ? padded : [];
    }
    case 'rounded':
      return places.filter(({ value }) => hasMorePlaces(value, want.places));
    case 'list':
      return texts((text, name) => /^rec[A-Za-z]*[A-Z\d]\w*$/.test(text) && name !== 'id');
    case 'enum': {
      const match = enumMatcher(want.values);
      return texts((text) => 'value' in match(text));
    }
    default:
      return [];
  }
}

/** A field named as a date that holds none is the likelier culprit, and so must count. */
function isDateOtherThan(text: string, format: string, name: string): boolean {
  const written = formatDate(text, format);
  return 'value' in written ? written.value !== text : isNamedAs('date', name);
}
