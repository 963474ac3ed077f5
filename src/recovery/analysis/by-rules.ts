import type { Verdict } from '../../domain/classify/verdict.js';
import { type Analysis, rulesAnalysis } from '../../domain/recovery/advice.js';
import type { Deps } from '../deps.js';
import { firstOf } from '../extension.js';

/** `note` says why Claude had no part in it. */
export function analysisByRules(
  deps: Deps,
  verdict: Pick<Verdict, 'category' | 'action' | 'settled'> & { rule?: string },
  note: string,
  at: number,
): Analysis {
  return rulesAnalysis(
    verdict,
    note,
    at,
    firstOf(deps, ({ adviceOn }) => adviceOn?.(verdict.rule)),
  );
}
