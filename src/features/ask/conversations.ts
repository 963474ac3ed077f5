import { randomBytes } from 'node:crypto';
import { storable } from '../../domain/intake/fields.js';
import { maskText } from '../../domain/mask/mask.js';
import { type Deps, notFound, Refusal } from '../../recovery/deps.js';
import type { Extension } from '../../recovery/extension.js';
import { secretsOfItem } from '../../recovery/mask-report.js';
import { iso } from '../../recovery/views/shown.js';
import { findIncident, latestItemId } from '../../store/incidents.js';
import { findItem } from '../../store/items.js';
import { answerText } from './rules/answer-text.js';
import { MAX_QUESTION_CHARS, type QuestionView } from './rules/question.js';
import {
  addQuestion,
  type Conversation,
  eraseConversations,
  findQuestion,
  listQuestions,
  lockConversation,
  type Question,
  removeOldQuestions,
} from './store.js';

const MOST_WAITING = 5;
const MOST_SHOWN = 50;

export const askExtension: Extension = {
  removeOld: removeOldQuestions,
  erase: eraseConversations,
  questions: {
    ask: async (deps, conversation, text) => (await askQuestion(deps, conversation, text)).id,
    async answerTo(db, id, maxChars) {
      const question = await findQuestion(db, id);
      return question && { text: question.answer && answerText(question.answer, maxChars) };
    },
  },
};

export function isIncident(subjectId: string): boolean {
  return subjectId.startsWith('inc_');
}

/** Stores a question for a worker to answer, since only workers need hold a key. Asking again gives the one that waits. */
export async function askQuestion(deps: Deps, given: Conversation, text: string): Promise<QuestionView> {
  if (text.length > MAX_QUESTION_CHARS)
    throw new Refusal(400, `A question must be at most ${MAX_QUESTION_CHARS} characters.`, 'question');
  const conversation = { ...given, askedBy: storable(given.askedBy) };
  const question = storable(maskText(text, await secretsAbout(deps, conversation.subjectId)));
  const stored = await deps.db.transaction(async (db) => {
    await lockConversation(db, conversation);
    const waiting = (await listQuestions(db, conversation, MOST_WAITING)).filter(({ answer }) => !answer);
    const same = waiting.find((each) => each.question === question);
    if (same) return same;
    if (waiting.length === MOST_WAITING)
      throw new Refusal(409, `${MOST_WAITING} of your questions about this wait for an answer. Ask again after them.`);
    const added = {
      ...conversation,
      id: `q_${randomBytes(8).toString('hex')}`,
      question,
      askedAt: deps.now(),
      tries: 0,
    };
    await addQuestion(db, added, isIncident(conversation.subjectId));
    return added;
  });
  return viewOf(stored, deps.now());
}

export async function viewConversation(deps: Deps, { subjectId, askedBy }: Conversation): Promise<QuestionView[]> {
  const questions = await listQuestions(deps.db, { subjectId, askedBy: storable(askedBy) }, MOST_SHOWN);
  if (questions.length === 0) await requireSubject(deps, subjectId);
  return questions.map((question) => viewOf(question, deps.now()));
}

/** What to mask in a text about it: people paste values from a payload. */
export async function secretsAbout(deps: Deps, subjectId: string): Promise<string[]> {
  await requireSubject(deps, subjectId);
  const itemId = isIncident(subjectId) ? await latestItemId(deps.db, subjectId) : subjectId;
  return secretsOfItem(deps.config, (await findItem(deps.db, itemId ?? '')) ?? {});
}

async function requireSubject({ db }: Deps, id: string): Promise<void> {
  if (!(await (isIncident(id) ? findIncident : findItem)(db, id)))
    throw notFound(isIncident(id) ? 'incident' : 'failure', id);
}

function viewOf({ id, question, askedAt, heldUntil = 0, answer }: Question, now: number): QuestionView {
  const state = answer ? 'answered' : heldUntil > now ? 'answering' : 'queued';
  return { id, question, askedAt: iso(askedAt), state, answer: answer ?? null };
}
