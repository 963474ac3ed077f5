import type { Path } from '../json/value.js';
import { isMisfit, isShapeWant, kindOf, wantsRecordIds } from './kinds.js';
import { echoesIn, fieldsSpokenOf, quotedIn } from './mentions.js';
import { bareName, isNamedAs } from './names.js';
import { isOneField, narrow, type PayloadIndex } from './payload-index.js';
import { fieldName, type Place, placesIn } from './pointer.js';
import { type Complaint, splitField } from './read/complaint.js';
import { isTypeName } from './read/type-names.js';
import { soleMisfit } from './sole-misfit.js';
import { isScalar } from './steps/convert.js';
import { tidyText } from './steps/text.js';
import { suspects } from './suspects.js';
import type { ShapeWant, Want } from './want.js';

const MAX_MENTIONED = 200;

/** These remove or move a field, so the error must name it: a value or a guess does not do. */
export function isStructural(want: Want | undefined): boolean {
  return want?.kind === 'read_only' || want?.kind === 'renamed' || want?.kind === 'unknown_field';
}

/**
 * The places that a complaint may be about: by its field, else by the value it repeats, else by the kind of fault.
 * `isAlone` where no other complaint of the error names a field, of which this one could be a mere summary.
 */
export function locate(complaint: Complaint, want: Want | undefined, index: PayloadIndex, isAlone: boolean): Place[] {
  const { field, isHint, value, subjects = [], text } = complaint;
  const named = field === undefined ? [] : index.named(field);
  // "Project is read-only" speaks of a record. A field is spelt as the payload spells it.
  if (isStructural(want)) return isHint ? named.filter(({ path }) => field?.endsWith(fieldName(path))) : named;
  if (want?.kind === 'missing') return named;
  const misfits = (places: Place[]): Place[] =>
    isShapeWant(want) ? narrow(places, (place) => isMisfit(want, place.value)) : places;
  const echoed = value === undefined ? [] : misfits(index.holding(value));
  const holders = new Set(echoed);
  const refine = (places: Place[]): Place[] =>
    inside(misfits(narrow(places, (place) => holders.has(place))), want, index);
  if (named.length > 0) return refine(named);
  if (field !== undefined && !isHint) {
    return [echoed, index.holding(field), byEnds(field, want, index)].find((places) => places.length > 0) ?? [];
  }

  const isEchoed = value !== undefined && !isTypeName(value);
  const searches = [
    () => echoed,
    () => subjects.flatMap((subject) => index.holding(subject)),
    () => misfits(echoesIn(text, want).flatMap((echo) => index.holding(echo))),
    ...[...subjects, ...quotedIn(text)].map((name) => () => (name === value ? [] : refine(index.named(name)))),
    () => (want ? spokenOf(text, want, index) : []),
    () => (want && !isEchoed ? unnamed(complaint, want, index, isAlone) : []),
  ];
  let loose: Place[] = [];
  for (const search of searches) {
    const places = [...new Set(search())];
    // Where a value is in two fields, a name can still choose between them, but not bring in a third.
    const earlier = new Set(loose);
    if (isOneField(places) && (loose.length === 0 || places.every((place) => earlier.has(place)))) return places;
    if (loose.length === 0) loose = places;
  }
  return loose;
}

/** A target may spell the middle of a path its own way, as protocol buffers do with a map's `[1].value`. */
function byEnds(field: string, want: Want | undefined, index: PayloadIndex): Place[] {
  const { keys } = splitField(field);
  if (keys.length < 4 || !isShapeWant(want) || !(want.got || want.kind === 'single')) return [];
  const first = bareName(keys[0] ?? '');
  return index
    .endingIn(keys.at(-1) ?? '')
    .filter(({ path, value }) => bareName(String(path[0])) === first && isMisfit(want, value));
}

/** Whatever its grammar, a sentence is about the field that it mentions and that has the fault it describes. */
function spokenOf(text: string, want: Want, index: PayloadIndex): Place[] {
  const places = fieldsSpokenOf(text, index);
  if (want.kind === 'well_formed') {
    return places.every(({ value }) => typeof value === 'string' && value !== tidyText(value)) ? places : [];
  }
  // Of `spec.replicas` only the last key is the field.
  const isOuter = ({ path }: Place): boolean =>
    places.some((other) => other.path.length > path.length && path.every((part, at) => other.path[at] === part));
  const innermost = places.length > MAX_MENTIONED ? [] : places.filter((place) => !isOuter(place));
  return isShapeWant(want) && (want.kind !== 'type' || !want.each)
    ? suspects(want, inside(innermost, want, index), index)
    : suspects(want, innermost, index);
}

function unnamed({ field, text }: Complaint, want: Want, index: PayloadIndex, isAlone: boolean): Place[] {
  if (!isShapeWant(want)) return suspects(want, index.places, index);
  // A client that cannot read the reply words its error just as a server that cannot read the request.
  const mayBeOfPayload = isAlone && !/response|reply/i.test(text) && (field === undefined || want.got !== undefined);
  return wantsRecordIds(want) || mayBeOfPayload ? soleMisfit(want, index) : [];
}

/** A complaint filed under `requester` may be about the address inside it. */
function inside(places: Place[], want: Want | undefined, index: PayloadIndex): Place[] {
  if (!want || places.some(({ value }) => isScalar(value))) return places;
  if (isShapeWant(want) && !places.every((place) => onlyHoldsFault(want, place))) return places;
  const within = places.flatMap(({ value, path }) => placesIn(value, path).slice(1));
  const found = suspects(want, within, index);
  return found.length > 0 ? found : places;
}

/** Whether the error cannot mean the place itself: it is not of the kind received, or is a list by its very name. */
function onlyHoldsFault(want: ShapeWant, { path, value }: Place): boolean {
  if (path.length === 0 || want.got === undefined || (want.kind === 'type' && want.each)) return false;
  return kindOf(value) !== want.got || (want.kind === 'type' && want.got === 'list' && isRecordList(path, value));
}

function isRecordList(path: Path, value: Place['value']): boolean {
  return isNamedAs('records', fieldName(path)) && Array.isArray(value) && !value.some(isScalar);
}
