import { MAX_DEPTH } from '../json/text.js';
import { isObject, type Json, type JsonObject } from '../json/value.js';
import { combine, type Judged, listsErrors } from './combine.js';
import type { Sent } from './echo.js';
import { type Finding, gravest, isTrouble, NOTHING, type Records } from './finding.js';
import { hasSign, type Members, membersOf } from './members.js';
import { type Role, roleOf } from './roles.js';
import type { Reader } from './signs.js';
import { fallsShort } from './standing.js';
import { ownFinding } from './weigh.js';
import { complains, plain, toneOf } from './words.js';

interface Place {
  reader: Reader;
  records: Records;
  depth: number;
  /** A record's parts are read as the record is. */
  inRecord?: boolean;
  isEntry?: boolean;
}

/** Members of a record that tell how the call went. The others are its data. */
const TELLING: readonly Role[] = ['state', 'wrapper', 'resultCode'];
const MAX_UNPACKED_CHARS = 2_100_000;
const A_RESULT = /(?:resp|response|result)$/i;

export function judge(data: Json, sent: Sent, records: Records = 'made'): Finding {
  const root = Array.isArray(data) || isObject(data) ? data : { result: data };
  return judgeNode(root, {
    reader: { sent, roleOf: cached(roleOf), plain: cached(plain), charsToUnpack: MAX_UNPACKED_CHARS },
    records,
    depth: 0,
  });
}

function cached<T>(read: (name: string) => T): (name: string) => T {
  const known = new Map<string, T>();
  return (name) => {
    const result = known.get(name) ?? read(name);
    known.set(name, result);
    return result;
  };
}

function judgeNode(node: Json, place: Place): Finding {
  if (place.depth > MAX_DEPTH * 2) return { kind: 'doubt', showsWork: false };
  if (Array.isArray(node)) return judgeList(node, place);
  return isObject(node) && Object.keys(node).length > 0 ? judgeObject(node, place) : NOTHING;
}

/** Each entry is the result for one record: all refused is a refusal, and some a partial result. */
function judgeList(list: Json[], place: Place): Finding {
  const records = place.records === 'made' && list.length > 1 && !place.inRecord ? 'results' : place.records;
  const inner = { reader: place.reader, records, depth: place.depth + 1, inRecord: place.inRecord, isEntry: true };
  const findings = list
    .filter((entry) => entry !== null && typeof entry !== 'number')
    .map((entry) => (isObject(entry) || Array.isArray(entry) ? judgeNode(entry, inner) : judgeWord(entry, place)));
  const showsWork = findings.some((finding) => finding.showsWork);
  const worst = gravest(findings);
  const isWeak = findings.every((finding) => !isTrouble(finding) || finding.isWeak);
  const found = { part: worst.part, showsWork, isWeak, isDecline: worst.isDecline };
  if (!isTrouble(worst)) return { kind: worst.kind, ...found };
  const isWhole = findings.every(isTrouble) && findings.length >= place.reader.sent.entries;
  if (!isWhole) return { kind: 'partial', isPerEntry: true, ...found };
  const kind = worst.kind === 'refused' && findings.some((finding) => finding.kind === 'doubt') ? 'doubt' : worst.kind;
  return { kind, isPerEntry: true, ...found };
}

function judgeWord(word: Json, { reader }: Place): Finding {
  const text = String(word);
  const isSaid = text.includes(' ') || /^(?:error|fail|false$)/i.test(text);
  const isComplaint = isSaid && !reader.sent.has('', word) && complains(toneOf(text));
  return { kind: isComplaint ? 'hint' : 'nothing', part: word, showsWork: false };
}

function judgeObject(object: JsonObject, place: Place): Finding {
  const members = membersOf(object, place.reader);
  const { roles } = members;
  if (isOnlyWarning(members)) return NOTHING;
  const isRecord = roles.has('id') && members.content > 0;
  const isNamed = roles.has('id') || (place.isEntry && (roles.has('reference') || members.content > 0));
  if (place.records === 'listed' && place.depth > 0 && isNamed) return { kind: 'nothing', showsWork: true };

  const signed = ownFinding(members, isRecord || place.inRecord === true, place.records);
  const isShort = !isTrouble(signed) && fallsShort(object, place.reader, place.records);
  const own: Finding = isShort
    ? { kind: 'doubt', showsWork: false, isDecline: roles.has('transfer') && !place.inRecord }
    : signed;
  own.part = object;
  const records = roles.has('paging') ? 'listed' : place.records;
  const inRecord = isRecord || (place.inRecord && !roles.has('id'));
  const children: Judged['children'] = [];
  for (const child of members.children) {
    const isResult = child.role === 'state' || A_RESULT.test(child.name);
    const inner = { reader: place.reader, records, depth: place.depth + 1, inRecord: inRecord && !isResult };
    const finding = judgeNode(child.value, inner);
    const isData = isRecord && !TELLING.includes(child.role) && !listsErrors(child.value);
    // Where only some of a record's payments were declined, another went through.
    if (isData && (!finding.isDecline || finding.kind === 'partial')) continue;
    children.push(Object.assign({}, heard(finding, child.role, members), child));
  }
  return combine({ members, own, children, isRecord, entriesSent: place.reader.sent.entries });
}

/** A child's slight doubt counts only where the child speaks for the call, and nothing around it says otherwise. */
function heard(child: Finding, role: Role, { signs, content, roles }: Members): Finding {
  const isOverruled = signs.has('ok') || signs.has('okMessage') || signs.has('clear');
  const isNote = ['message', 'resultMessage', 'detail', 'prose'].includes(role);
  const speaks = TELLING.includes(role) || ((isNote || content === 1 || child.isBare) && !roles.has('reference'));
  const isSlight = child.kind === 'hint' && (isOverruled || !speaks || roles.has('id'));
  // Notes beside a stated success are warnings, whatever they say.
  const isWarning = isNote && isOverruled && child.isWeak;
  return isSlight || isWarning ? { kind: 'nothing', showsWork: child.showsWork } : child;
}

/** eBay's `Ack: Warning` and its like come with errors that did not stop the call. */
function isOnlyWarning(members: Members): boolean {
  const isFailing = hasSign(members, 'failed', 'refused') || (hasSign(members, 'errorList') && !hasSign(members, 'ok'));
  return hasSign(members, 'warning') && !isFailing;
}
