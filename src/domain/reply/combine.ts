import { isObject, type Json } from '../json/value.js';
import { type Finding, gravest, isTrouble } from './finding.js';
import { hasSign, isBlank, type Members } from './members.js';

type Child = Finding & Members['children'][number];

/** An object of a reply, with what its own signs and each of its children show. */
export interface Judged {
  members: Members;
  own: Finding;
  children: Child[];
  isRecord: boolean;
  entriesSent: number;
}

/** The worst of an object's children, and the others. */
interface Family extends Judged {
  worst: Finding;
  others: Child[];
  isWorkBeside: boolean;
}

/** A header's ids and states are about the exchange, so they show no work. */
const A_HEADER = /^(?:head(?:er)?|meta)$/i;

/** What an object shows as a whole. Trouble is a refusal only where nothing beside it looks like work that was done. */
export function combine(judged: Judged): Finding {
  const { members, own, children, isRecord, entriesSent } = judged;
  if (children.length === 0 && members.signs.size === 0) return own;
  const worst = gravest(children);
  const others = children.filter((child) => (child !== worst || !isTrouble(worst)) && !A_HEADER.test(child.name));
  const isWorkBeside = others.some((child) => child.showsWork) || hasSign(members, 'someDone');
  const family = { members, own, children, isRecord, entriesSent, worst, others, isWorkBeside };
  const finding =
    [worst, own].find(({ kind }) => kind === 'partial') ??
    refusedEntries(family) ??
    (isTrouble(own) ? ownTrouble(family) : childTrouble(family));
  const showsWork = own.showsWork || isWorkBeside || worst.showsWork;
  return showsWork === finding.showsWork ? finding : { ...finding, showsWork };
}

/** A count or list of refused entries says nothing of the others, unless the reply accounts for them. */
function refusedEntries({ members, own, worst, isRecord, isWorkBeside }: Family): Finding | undefined {
  const { signs, roles, content } = members;
  const failed = signs.get('someFailed')?.value;
  // A record may keep its own tally, as a job does of its failed steps. A batch also says what went in.
  const isTally = isRecord || (roles.has('id') && Array.isArray(failed));
  if (failed === undefined || (isTally && !hasSign(members, 'someDone', 'noneDone'))) return undefined;
  const isNoneDone = (signs.has('noneDone') && content <= 1) || signs.get('failed')?.value === 0;
  const isAll = (isNoneDone || (worst.kind === 'refused' && worst.isPerEntry)) && !isWorkBeside;
  const part = isTrouble(worst) ? worst.part : signs.has('errorList') ? own.part : failed;
  return { kind: isAll ? 'refused' : 'partial', part, showsWork: false, isPerEntry: true };
}

/** GraphQL reports errors beside the fields that did run, and a batch call beside the entries that went in. */
function ownTrouble({ members, own, worst, others, entriesSent }: Family): Finding {
  const isVerdict = hasSign(members, 'failed', 'refused') || worst.kind === 'refused';
  const hasResults = others.some(({ role, showsWork }) => showsWork && (role === 'wrapper' || role === 'state'));
  const isPartial =
    hasSign(members, 'someDone') ||
    others.some(({ showsWork, value }) => showsWork && Array.isArray(value)) ||
    (!isVerdict && hasSign(members, 'errorList', 'error') && (hasResults || members.hasData)) ||
    namesSomeEntries(members.signs.get('errorList')?.value, entriesSent);
  if (isPartial) return { ...own, kind: 'partial' };
  const kind = hasResults ? 'doubt' : own.kind;
  return worst.kind === 'refused' ? { ...own, kind, part: worst.part, isPerEntry: worst.isPerEntry } : { ...own, kind };
}

function childTrouble({ members, own, children, worst, others, isWorkBeside }: Family): Finding {
  const child = children.find((candidate) => candidate === worst);
  if (!child || gravest([own, child]) !== child) return own;
  const unfamiliar = child.unfamiliar && { ...child.unfamiliar, path: [child.name, ...child.unfamiliar.path] };
  const found = { ...child, unfamiliar, isBare: child.isBare && children.length === 1 && members.content <= 1 };
  if (!isTrouble(child)) return found;
  // Another mutation, or another list of a batch, went through.
  const isPeerDone = others.some(
    (other) =>
      other.role === child.role &&
      !isTrouble(other) &&
      (Array.isArray(other.value) ? other.showsWork : hasErrors(other.value)),
  );
  if (isPeerDone) return { ...found, kind: 'partial' };
  // A success around the results for the entries says only that the request was read.
  const isBatch = child.isPerEntry && (child.role === 'wrapper' || listsErrors(child.value));
  const isDataBeside = others.some((other) => other.role === 'content' && !isTrouble(other) && !isBlank(other.value));
  const isContradicted =
    isWorkBeside ||
    isDataBeside ||
    members.roles.has('id') ||
    members.roles.has('reference') ||
    (own.showsWork && !isBatch);
  return isContradicted ? { ...found, kind: 'doubt' } : found;
}

/** Errors that each point at an entry leave the other entries unaccounted for. */
function namesSomeEntries(errors: Json | undefined, entriesSent: number): boolean {
  if (!Array.isArray(errors) || (entriesSent > 0 && errors.length >= entriesSent)) return false;
  return errors.some((error) => isObject(error) && ['index', 'row', 'rowIndex'].some((name) => name in error));
}

/** Whether this is a list whose entries each have a place for errors, as the results of a batch do. */
export function listsErrors(value: Json): boolean {
  return Array.isArray(value) && value.some(hasErrors);
}

function hasErrors(value: Json): boolean {
  return isObject(value) && Object.keys(value).some((name) => /errors$/i.test(name));
}
