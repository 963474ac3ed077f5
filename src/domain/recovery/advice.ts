import type { Advice } from '../analysis.js';
import { adviceFor } from '../classify/advice.js';
import type { Verdict } from '../classify/verdict.js';

/** An incident's diagnosis. `confidence` is the model's own; for the rules it only says whether one was sure. */
export interface Analysis extends Advice {
  by: 'claude' | 'rules';
  model?: string;
  /** Why Claude had no part in it. */
  note?: string;
  at: number;
  /** The item that it was made from. */
  failureId?: string;
}

/** After Claude has failed to answer about an incident, new items go by the rules for this long. */
const ASK_AGAIN_AFTER_MS = 5 * 60_000;

export function rulesAnalysis(
  verdict: Pick<Verdict, 'category' | 'action' | 'settled'>,
  note: string,
  at: number,
  advice = adviceFor(verdict.category),
): Analysis {
  const { category, action, settled } = verdict;
  return {
    by: 'rules',
    category,
    action,
    confidence: settled ? 0.9 : 0.3,
    ...advice,
    steps: [],
    note,
    at,
  };
}

export function stillHolds(analysis: Analysis | undefined, now: number): analysis is Analysis {
  return analysis !== undefined && (analysis.by === 'claude' || now - analysis.at < ASK_AGAIN_AFTER_MS);
}

/** Claude may settle what the rules could not. It never has a say on whether a call took effect. */
export function advised(verdict: Verdict, analysis: Analysis, minConfidence: number): Verdict {
  if (verdict.settled || analysis.by !== 'claude' || analysis.confidence < minConfidence) return verdict;
  return { ...verdict, category: analysis.category, action: analysis.action, rule: 'claude', settled: true };
}
