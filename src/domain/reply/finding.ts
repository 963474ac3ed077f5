import type { Json } from '../json/value.js';

/** What some part of a reply shows. */
export interface Finding {
  /** `hint` is a doubt too slight to stand against a stated success around it. */
  kind: 'nothing' | 'hint' | 'doubt' | 'refused' | 'partial';
  /** It says that it succeeded, or names something that it made. */
  showsWork: boolean;
  /** The trouble stands alone, with no id or data beside it. */
  isBare?: boolean;
  /** The trouble rests on codes and wording alone. */
  isWeak?: boolean;
  /** A payment or a message was declined, which counts however deep in a record it is. */
  isDecline?: boolean;
  /** The part that holds the trouble. */
  part?: Json;
  /** The trouble is in the results of single entries, of which a success around them says nothing. */
  isPerEntry?: boolean;
  /** The member whose value is unfamiliar, and may be this service's word for success. */
  unfamiliar?: { path: string[]; value: Json };
}

/** How the records in the data are taken. */
export type Records =
  /** As made by the call. One may hold a failure as its data, as a logged job does. */
  | 'made'
  /** As the call's own result, which must not have failed. */
  | 'results'
  /** As a listing, which says nothing about the call. */
  | 'listed';

export const NOTHING: Finding = Object.freeze({ kind: 'nothing', showsWork: false });

const RANK = ['nothing', 'hint', 'doubt', 'refused', 'partial'];

export function isTrouble({ kind }: Finding): boolean {
  return kind !== 'nothing' && kind !== 'hint';
}

export function gravest(findings: Finding[]): Finding {
  return findings.reduce((worst, next) => (RANK.indexOf(next.kind) > RANK.indexOf(worst.kind) ? next : worst), NOTHING);
}
