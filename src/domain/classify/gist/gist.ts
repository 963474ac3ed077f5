import type { Evidence } from '../evidence.js';
import { actionOf, isBareStatus, type Rule } from '../rule.js';
import { hasTerm } from './lexicon.js';
import { READINGS, type Reading, reads } from './readings.js';

/**
 * What an error roughly says, where the rule that matched has read little of it and the gist points elsewhere.
 * It is a guess: it never settles a verdict, and never shows that a call was not performed.
 */
export function gistOf(evidence: Evidence, rule: Rule): Reading | undefined {
  const isUnread = isBareStatus(rule);
  if (!isUnread && !rule.guess && !(rule.general && !evidence.faultsField())) return undefined;
  const reading = READINGS.find(
    (each) =>
      each.status.includes(evidence.status) &&
      (isUnread || !each.faint) &&
      evidence.sentences().some((sentence) => reads(each, sentence)),
  );
  if (!reading || (reading.category === rule.category && actionOf(reading) === actionOf(rule))) return undefined;
  return reading;
}

/** "Still processing, try later" and "timed out" lead to a retry, which must not take the first call for refused. */
export function leavesDoubt({ sentences }: Evidence): boolean {
  return sentences().some((sentence) => hasTerm(sentence, 'inProgress') || hasTerm(sentence, 'timedOut'));
}
