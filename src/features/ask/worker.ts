import { setTimeout as sleep } from 'node:timers/promises';
import { maskText } from '../../domain/mask/mask.js';
import { hasModel } from '../../recovery/analysis/models.js';
import type { Deps } from '../../recovery/deps.js';
import { loggable } from '../../recovery/log.js';
import { throughOutage } from '../../recovery/outage.js';
import { NO_MODEL } from '../../services/claude/configured.js';
import { boundText } from '../../services/http/bound.js';
import { loop } from '../../workers/loop.js';
import type { LoadParts } from '../feature.js';
import { secretsAbout } from './conversations.js';
import { answerWithoutModel, partsOf, readEvidence } from './evidence.js';
import { investigate } from './investigate.js';
import { idsIn } from './rules/citations.js';
import type { Answer } from './rules/question.js';
import { claimQuestion, holdQuestion, noteShown, type Question, storeAnswer } from './store.js';
import { type Catalog, loadCatalog, Toolbox } from './toolbox.js';

const POLL_MS = 500;
const HOLD_MS = 15_000;
const DRAIN_MS = 20_000;
const AT_ONCE = 4;
/** Each try may cost money. */
const MOST_TRIES = 3;
const MAX_ANSWER_CHARS = 6000;

const GIVEN_UP: Answer = {
  text: `Reprise was interrupted ${MOST_TRIES} times while answering. The worker's log says why. Ask again.`,
  model: null,
  citations: [],
  requests: [],
};

/** Questions wait in the ledger and need no Temporal, so that its outage can be asked about too. */
export async function answerQuestions(deps: Deps, signal: AbortSignal, loadParts: LoadParts): Promise<void> {
  const catalog = await loadCatalog(loadParts);
  const underWay = new Set<Promise<void>>();
  await loop(deps, 'answering of questions', signal, async () => {
    const answering = underWay.size < AT_ONCE && (await answerNext(deps, catalog, signal));
    if (!answering) return POLL_MS;
    underWay.add(answering.done);
    void answering.done.then(() => underWay.delete(answering.done));
    return 0;
  });
  await Promise.race([Promise.all(underWay), sleep(DRAIN_MS, undefined, { ref: false })]);
}

/** Takes a question, if one waits. `done` never rejects: after a failure the hold runs out, and it is taken again. */
export async function answerNext(
  deps: Deps,
  catalog: Catalog,
  signal: AbortSignal,
): Promise<{ done: Promise<void> } | undefined> {
  const { db, now, log } = deps;
  const question = await claimQuestion(db, now(), now() + HOLD_MS);
  if (!question) return undefined;
  const renewal = setInterval(() => holdQuestion(db, question, now() + HOLD_MS).catch(() => {}), HOLD_MS / 3).unref();
  const work = async (): Promise<void> => {
    const answer = question.tries > MOST_TRIES ? GIVEN_UP : await answerTo(deps, catalog, question, signal);
    await throughOutage(() => storeAnswer(db, question, answer, now()), signal);
  };
  const giveUp = async (error: unknown): Promise<void> => {
    // After a stop or a reload, the next worker need not wait for the hold to run out.
    if (signal.aborted) return holdQuestion(db, question, now()).catch(() => {});
    log.warn({ question: question.id, error: loggable(deps, error) }, 'A question was not answered');
  };
  return {
    done: work()
      .finally(() => clearInterval(renewal))
      .catch(giveUp),
  };
}

async function answerTo(deps: Deps, catalog: Catalog, question: Question, signal: AbortSignal): Promise<Answer> {
  const toolbox = new Toolbox(deps, catalog, question);
  const evidence = await readEvidence(toolbox, question);
  await noteShown(deps.db, question, idsIn(JSON.stringify(partsOf(evidence))));
  const outcome = hasModel(deps) ? await investigate(deps, { question, toolbox, evidence, signal }) : undefined;
  const answer =
    outcome && 'text' in outcome
      ? outcome
      : answerWithoutModel(evidence, outcome ? `No model answered (${outcome.problem})` : NO_MODEL);
  const masked = maskText(answer.text, await secretsAbout(deps, question.subjectId));
  const text = boundText(masked.replace(/(?![\n\t])\p{Cc}/gu, '').trim(), MAX_ANSWER_CHARS).toWellFormed();
  return { ...answer, text: text || 'The answer was empty.', requests: toolbox.filed };
}
