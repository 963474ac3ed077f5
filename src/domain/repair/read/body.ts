import { entriesOf, isObject, type Json, type JsonObject, textOf, valueAt } from '../../json/value.js';
import { bareName } from '../names.js';
import { isScalar } from '../steps/convert.js';
import { type Complaint, MAX_COMPLAINTS } from './complaint.js';
import { complaintsInText, readClause } from './prose.js';
import { bodyIn } from './unpack.js';
import { unwrapped } from './wrappings.js';

const MAX_NODES = 3_000;
const MAX_DEPTH = 16;
const MAX_TEXT_CHARS = 64_000;

const names = (list: string): string[] => list.split(/\s+/);

/** Members of an error entry, by their bare names and in order of trust. */
const FIELD_KEYS =
  names(`field fieldname apiname fieldpath fields param parameter propertypath propertyname property attribute
  campo pointer instancepath instancelocation datapath loc path element column target location errorrelatedto`);
const WEAK_FIELD_KEYS = names('name key');
const MESSAGE_KEYS = names(`detail message msg errormessage defaultmessage description errordescription reason error
  longmessage invalidreason details messages issue explanation title`);
const CODE_KEYS = names('code errorcode type keyword rule validation kind');
const EXPECTED_KEYS = names('expected expectedtype expecteddatatype');
const VALUE_KEYS = names('value input rejectedvalue invalidvalue attemptedvalue propertyvalue');
const ALLOWED_KEYS = names('allowedvalues options valids enumvalues permitted choices allowed values');
const DETAIL_KEYS = names('source context ctx params details extensions meta');

/** Members whose own members are named after fields. */
const FIELD_MAPS = new Set(
  names('errors fielderrors validationerrors modelstate details fields messages validation invalidfields params'),
);

/** Members that belong to the error itself, so that their names are no fields of the payload. */
const ENVELOPE = new Set([
  ...FIELD_MAPS,
  ...MESSAGE_KEYS,
  ...names('errormessages nonfielderrors formerrors base issues causes cause responsemetadata data body response'),
]);

const MESSAGE_LIKE =
  /^(?:(?:err|error|developer|user|debug|exception|fault|sub|ret)(?:msg|message|text|info|details?|desc|string|summary)|erro|errore|erreur|fehler|mensagem|mensaje|messaggio|meldung|melding|descricao)$/;

/** Members that repeat the request or point elsewhere. */
const ECHOES = new Set(
  names('request config payload input value headers stack stacktrace trace links node sql query warnings locations'),
);

/** The complaints in a reply's body, or in a message that has a body inside it. Work is bounded. */
export function complaintsInJson(root: Json | undefined): Complaint[] {
  const found: Complaint[] = [];
  let nodes = 0;
  let chars = 0;
  const isFull = (): boolean => nodes > MAX_NODES || chars > 2 * MAX_TEXT_CHARS || found.length >= MAX_COMPLAINTS;

  const readText = (whole: string, field: string | undefined, depth: number): void => {
    const text = whole.slice(0, MAX_TEXT_CHARS);
    chars += text.length;
    const embedded = field === undefined ? bodyIn(text) : undefined;
    const before = found.length;
    if (embedded) walk(embedded, undefined, depth + 1, true);
    if (found.length > before) return;
    found.push(...(field === undefined ? complaintsInText(unwrapped(text)) : [readClause(text, field)]));
  };

  const readObject = (node: JsonObject, field: string | undefined, depth: number, isMap: boolean): void => {
    const entry = entryOf(node, field);
    if (entry) found.push(...entry);
    const isTop = isMap && depth <= 1;
    for (const [key, member] of entriesOf(node)) {
      if (isFull()) return;
      const name = bareName(key);
      const isMessages = Array.isArray(member) && member.length > 0 && member.every(isSentence);
      if (
        entry &&
        (!ENVELOPE.has(name) ||
          DETAIL_KEYS.includes(name) ||
          isScalar(member) ||
          (isMessages && MESSAGE_KEYS.includes(name)))
      )
        continue;
      const namesField = isTop
        ? !ENVELOPE.has(name) &&
          !ECHOES.has(name) &&
          (isMessages || holdsMessageLists(member) || isTypedFault(key, member))
        : isMap && (!ENVELOPE.has(name) || FIELD_LIKE.has(name));
      if (namesField || (isMessages && FIELD_LIKE.has(name))) {
        walk(member, field === undefined ? key : `${field}.${key}`, depth + 1, true);
      } else if (typeof member === 'string' ? ENVELOPE.has(name) || MESSAGE_LIKE.test(name) : !ECHOES.has(name)) {
        const isFieldMap =
          isObject(member) && (FIELD_MAPS.has(name) || holdsMessageLists(member) || holdsTypedFaults(member));
        walk(member, field, Math.max(2, depth + 1), isFieldMap);
      }
    }
  };

  const walk = (node: Json | undefined, field: string | undefined, depth: number, isMap: boolean): void => {
    if (++nodes > MAX_NODES || depth > MAX_DEPTH) return;
    if (typeof node === 'string') readText(node, field, depth);
    else if (isObject(node)) readObject(node, field, depth, isMap && !isEntryLike(node, depth));
    else if (Array.isArray(node)) {
      for (const [index, element] of node.entries()) {
        if (isFull()) return;
        // Django REST answers a list with a list, which has an object of field errors for each element.
        const isRow = field !== undefined && holdsMessageLists(element);
        walk(element, isRow ? `${field}.${index}` : field, depth + 1, isRow || (isMap && depth === 0));
      }
    }
  };
  walk(root, undefined, 0, true);
  return found.slice(0, MAX_COMPLAINTS);
}

/** Words of the envelope that are also common names of fields. */
const FIELD_LIKE = new Set(names('title description reason body'));

function isSentence(value: Json): boolean {
  return typeof value === 'string' && value.includes(' ');
}

/** Form libraries file `{ type, message }` or `{ code, message }` under the field's name. */
function isTypedFault(key: string, member: Json): boolean {
  const keys = isObject(member) ? Object.keys(member).filter((own) => own !== 'ref') : [];
  return (
    /^[a-z]/.test(key) &&
    !MESSAGE_LIKE.test(bareName(key)) &&
    /^(?:message,type|code,message)$/.test(keys.toSorted().join())
  );
}

function holdsTypedFaults(node: JsonObject): boolean {
  const entries = entriesOf(node).slice(0, 50);
  return (
    entries.length > 0 && entries.every(([key, member]) => !ENVELOPE.has(bareName(key)) && isTypedFault(key, member))
  );
}

function holdsMessageLists(value: Json, depth = 0): boolean {
  if (depth > 4 || !(isObject(value) || Array.isArray(value))) return false;
  return Object.values(value)
    .slice(0, 8)
    .some(
      (member) =>
        (isObject(value) && Array.isArray(member) && isSentence(member[0] ?? null)) ||
        holdsMessageLists(member, depth + 1),
    );
}

/** Below the top, an object with a message of its own describes one error and is no map of fields. */
function isEntryLike(node: JsonObject, depth: number): boolean {
  return depth > 1 && ['message', 'msg', 'Message'].some((key) => typeof valueAt(node, [key]) === 'string');
}

/** An object that names a field and says what is wrong with it. `outer` is the field that it is listed under. */
function entryOf(node: JsonObject, outer: string | undefined): Complaint[] | undefined {
  const members = membersOf(node);
  const texts = (keys: string[]): string[] =>
    keys.flatMap((key) => members.get(key) ?? []).filter((text) => typeof text === 'string');
  const constraints = members.get('constraints');
  const said = [...texts(MESSAGE_KEYS), ...(isObject(constraints) ? Object.values(constraints).map(textOf) : [])];
  const codes = texts(CODE_KEYS);
  const hasOwnWords = ['message', 'msg', 'description', 'error', 'code'].some((key) => isScalar(members.get(key)));
  const fields = outer === undefined ? fieldsOf(members) : hasOwnWords ? [outer] : [];
  const allowed = ALLOWED_KEYS.map((key) => members.get(key)).find(Array.isArray);
  const hasChoices = allowed?.every((option) => typeof option === 'string');
  const isEntry = fields.length > 0 ? said.length + codes.length > 0 : hasChoices && said.length > 0;
  if (!isEntry) return undefined;

  const value = VALUE_KEYS.map((key) => members.get(key)).find(isScalar);
  const expected = texts(EXPECTED_KEYS).map((type) => `expected ${type}`);
  const text = [...said, ...codes, ...expected].slice(0, 8).join(' | ');
  return (fields.length > 0 ? fields : [undefined]).map((field) => ({
    ...readClause(text, field),
    ...(value !== undefined && { value: textOf(value) }),
    ...(hasChoices && { allowed: allowed as string[] }),
  }));
}

function membersOf(node: JsonObject): Map<string, Json> {
  const entries = (object: Json | undefined): [string, Json][] =>
    isObject(object) ? entriesOf(object).slice(0, 50) : [];
  const all = [...DETAIL_KEYS.flatMap((key) => entries(valueAt(node, [key]))), ...entries(node)];
  return new Map(all.map(([key, member]) => [bareName(key), member]));
}

function fieldsOf(members: Map<string, Json>): string[] {
  // Spring and others put the request's URL in `path`, beside a timestamp or a status.
  const isReply = members.has('timestamp') || members.has('status') || members.has('statuscode');
  const keys = isReply ? FIELD_KEYS.filter((key) => key !== 'path') : FIELD_KEYS;
  // A record that the reply repeats has a `name` too, and so has an exception.
  const name = members.get('name') ?? members.get('key');
  const isFieldName = typeof name === 'string' && /^[a-z][\w.[\]-]*$/.test(name) && !/error$/i.test(name);
  const hasReason = ['message', 'msg', 'reason'].some((key) => members.has(key));
  for (const key of !isReply && isFieldName && hasReason ? [...keys, ...WEAK_FIELD_KEYS] : keys) {
    const member = members.get(key);
    const parts = [member ?? []].flat().slice(0, 20).filter(isScalar).map(String);
    if (parts.join('') === '' || parts.some((part) => part.length > 200)) continue;
    const child = members.get('missingproperty') ?? members.get('additionalproperty');
    if (key === 'fields' || key === 'propertyname') return parts;
    return [[...parts, ...(typeof child === 'string' ? [child] : [])].join('.')];
  }
  const child = members.get('missingproperty') ?? members.get('additionalproperty');
  return typeof child === 'string' ? [child] : [];
}
