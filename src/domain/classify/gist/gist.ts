import { type Evidence, NO_STATUS } from '../evidence.js';
import { actionOf, isBareStatus, type Rule } from '../rule.js';
import { hasTerm } from './lexicon.js';
import { READINGS, type Reading, reads } from './readings.js';

const COMMON_STATUSES = [400, 401, 402, 403, 404, 408, 409, 422, 429, 500, 502, 503, 504];

/**
 * What an error roughly says, where the rule that matched has read little of it and the gist points elsewhere.
 * It is a guess: it never settles a verdict, and never shows that a call was not performed.
 */
export function gistOf(evidence: Evidence, rule: Rule): Reading | undefined {
  const isUnread = isBareStatus(rule);
  if (!isUnread && !rule.guess && !(rule.general && !evidence.faultsField())) return undefined;
  const reading = firstReading(evidence, evidence.sentences(), isUnread);
  return reading && (reading.category !== rule.category || actionOf(reading) !== actionOf(rule)) ? reading : undefined;
}

/** Whether the gist of some sentences calls for another action than the rule's. */
export function hasRival(evidence: Evidence, rule: Rule, sentences: readonly string[]): boolean {
  const reading = firstReading(evidence, sentences, rule.general === true);
  return reading !== undefined && actionOf(reading) !== actionOf(rule);
}

function firstReading(evidence: Evidence, sentences: readonly string[], hearsFaint: boolean): Reading | undefined {
  // A number in a body may be the service's own code, and only look like a status.
  const status = evidence.isStatusReported || COMMON_STATUSES.includes(evidence.status) ? evidence.status : NO_STATUS;
  return READINGS.find(
    (each) =>
      each.status.includes(status) &&
      (hearsFaint || !each.faint) &&
      sentences.some((sentence) => reads(each, sentence)),
  );
}

/** "Still processing, try later" and "timed out" lead to a retry, which must not take the first call for refused. */
export function leavesDoubt({ sentences }: Evidence): boolean {
  return sentences().some((sentence) => hasTerm(sentence, 'inProgress') || hasTerm(sentence, 'timedOut'));
}
