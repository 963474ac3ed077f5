import { setTimeout as sleep } from 'node:timers/promises';
import type { Config } from '../../../config/schema.js';
import type { Verdict } from '../../../domain/classify/verdict.js';
import { askClaude, type Model, type Problem, type Question } from '../../../services/claude/ask.js';
import { costUsd } from '../../../services/claude/cost.js';
import { say } from '../output.js';
import type { Case } from './cases.js';
import type { Consult } from './predict.js';

export interface ClaudeUse {
  model: string;
  /** Cases that the rules could not settle. */
  asked: number;
  /** Of those, the ones that keep the rules' answer because Claude gave none. */
  unanswered: number;
  inputTokens: number;
  outputTokens: number;
  costUsd: number;
}

const TRIES = 3;
const PAUSE_MS = 2000;
const LONGEST_PAUSE_MS = 60_000;
const PASSING: Problem[] = ['throttled', 'overloaded'];
/** Every later case would meet these too. */
const LASTING: Problem[] = ['denied', 'no_credit', 'bad_request'];

/** Asks about one case at a time and keeps the bill. One run may spend as much as the config's daily budget. */
export function consultant(model: Model, config: Config): { consult: Consult; use: ClaudeUse } {
  const { dailyBudget, prices } = config.claude;
  const use = { model: model.model, asked: 0, unanswered: 0, inputTokens: 0, outputTokens: 0, costUsd: 0 };

  const consult: Consult = async (given, verdict) => {
    const giveUp = (reason: string): undefined => {
      use.unanswered++;
      say(`Line ${given.line}: ${reason}`);
    };
    use.asked++;
    if (use.costUsd >= dailyBudget) return giveUp(`not asked, since claude.dailyBudget ($${dailyBudget}) is spent`);
    say(`Line ${given.line}: asking ${model.model}`);
    for (let tries = 1; ; tries++) {
      const answer = await askClaude(model, questionOf(given, verdict, config));
      if (answer.usage) {
        use.inputTokens += answer.usage.inputTokens;
        use.outputTokens += answer.usage.outputTokens;
        use.costUsd += costUsd(model.model, answer.usage, prices);
      }
      if (answer.ok) return answer.advice;
      if (LASTING.includes(answer.problem)) throw new Error(answer.message);
      if (!PASSING.includes(answer.problem) || tries === TRIES) return giveUp(answer.message);
      await sleep(Math.min(answer.retryAfterMs ?? PAUSE_MS * tries, LONGEST_PAUSE_MS));
    }
  };
  return { consult, use };
}

function questionOf({ source, target, error, payload, schema }: Case, verdict: Verdict, config: Config): Question {
  const called = target ?? (schema && { name: source, method: 'POST', protect: [] });
  return {
    source,
    target: called && { ...called, schema: schema?.given },
    error,
    payload,
    verdict,
    history: [],
    secrets: config.secrets,
  };
}
