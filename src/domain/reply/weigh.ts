import type { Finding, Records } from './finding.js';
import { hasSign, type Members } from './members.js';

/** What an object's own signs come to. The more it looks like a record, the more it takes to doubt it. */
export function ownFinding(members: Members, isRecord: boolean, records: Records): Finding {
  const { signs, roles, content } = members;
  const hasId = roles.has('id') || roles.has('reference');
  const saysOk = hasSign(members, 'ok', 'okMessage');
  const strong = strongWeight(members);
  if (signs.has('partial') && !(isRecord && saysOk)) return { kind: 'partial', showsWork: true };

  const weight = strong + weakWeight(members, isRecord, strong > 0);
  const isOwnResult = records === 'results' || roles.has('transfer') || members.isAboutRequest;
  const needed = isRecord && !isOwnResult ? 3 : hasId || isRecord || content > 1 ? 2 : 1;
  const showsWork = signs.has('ok') || (strong === 0 && (saysOk || signs.has('clear') || hasId));
  if (weight < needed) return { kind: 'nothing', showsWork };

  const odd = signs.get('oddWord') ?? signs.get('oddResultCode') ?? signs.get('oddCode') ?? signs.get('roundCode');
  const isExplained = hasSign(members, 'complaint', 'resultComplaint', 'detailComplaint');
  const isUnfamiliar = odd && strong === 0 && !isExplained && !signs.has('oddWord');
  const unfamiliar = isUnfamiliar ? { path: [odd.name], value: odd.value } : undefined;
  const isBare = !hasId && content === 0;
  const found = {
    showsWork: signs.has('ok'),
    isWeak: strong === 0,
    isDecline: signs.has('refused') && roles.has('transfer'),
    unfamiliar,
    isBare: isBare && !members.hasData,
  };
  if (weight === 1) return { ...found, kind: 'hint' };
  const isFamiliar = strong > 0 || (isExplained && odd !== undefined);
  return { ...found, kind: isFamiliar && !saysOk && madeNothing(members, isRecord) ? 'refused' : 'doubt' };
}

/** Whether the object leaves no room for something that the call made before it failed. */
function madeNothing(members: Members, isRecord: boolean): boolean {
  const { signs, roles, content } = members;
  if (hasSign(members, 'failed', 'refused')) return !isRecord && (!roles.has('id') || signs.has('errorList'));
  return !roles.has('id') && !roles.has('reference') && content <= (signs.has('errorList') ? 1 : 0);
}

/** A familiar sign of failure weighs 2, and one that is hardly ever a record's own data weighs 3. */
function strongWeight(members: Members): number {
  const { signs } = members;
  const error = hasSign(members, 'error', 'errorList') ? 3 : signs.has('errorText') && !signs.has('clear') ? 2 : 0;
  return (signs.has('refused') ? 3 : signs.has('failed') ? 2 : 0) + error;
}

/** Signs that a success may also show: an unfamiliar code, a complaining sentence. They mostly weigh 1. */
function weakWeight(members: Members, isRecord: boolean, isStrong: boolean): number {
  const { signs, roles, content } = members;
  const isOdd = hasSign(members, 'oddCode', 'oddResultCode', 'oddWord');
  const isCoded = isStrong || isOdd || hasSign(members, 'roundCode', 'otherCode', 'clear', 'notDone', 'noneDone');
  const isAlone = content === 0 && !roles.has('id') && !roles.has('reference');
  const complains = hasSign(members, 'complaint', 'resultComplaint');
  const isExplained = complains || (signs.has('detailComplaint') && (isCoded || isAlone));
  const isOverruled = hasSign(members, 'ok', 'okMessage') && !(isOdd && complains);
  if (isOverruled && !isStrong) return 0;
  const words = signs.has('resultComplaint') && !isRecord && !roles.has('id') ? 2 : Number(isExplained);
  return words + codeWeight(members, isRecord, isExplained, isAlone) + Number(signs.has('notDone'));
}

function codeWeight(members: Members, isRecord: boolean, isExplained: boolean, isAlone: boolean): number {
  const { signs, hasData } = members;
  if (signs.has('oddWord')) return 2;
  // A code beside a result, with no word against it, is that service's code for success.
  if (hasData && !isExplained) return 0;
  const isWorded = isExplained || signs.has('sentence');
  if (signs.has('oddResultCode'))
    return (isWorded || signs.has('detail') || members.roles.has('transfer')) && !isRecord ? 2 : 1;
  // A number under `result` may be an id, but one with words beside it that are no success is a code.
  if (isWorded && !isRecord && /^(?:result|response)$/i.test(signs.get('otherCode')?.name ?? '')) return 2;
  if (signs.has('clear')) return 0;
  if (signs.has('oddCode')) return isRecord && !isExplained ? 0 : 1;
  if (signs.has('roundCode')) return Number(isExplained || (isWorded && isAlone));
  return Number(signs.has('otherCode') && isWorded && !isRecord);
}
