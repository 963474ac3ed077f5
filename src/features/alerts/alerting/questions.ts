import { storable } from '../../../domain/intake/fields.js';
import { maskText } from '../../../domain/mask/mask.js';
import { backoffMs } from '../../../domain/recovery/backoff.js';
import { type Deps, Refusal } from '../../../recovery/deps.js';
import { firstOf } from '../../../recovery/extension.js';
import { boundText } from '../../../services/http/bound.js';
import { SEND_TIMEOUT_MS } from '../channels/attempt.js';
import { type ChatListener, type ChatMessage, MAX_REPLY_CHARS } from '../channels/chat.js';
import { channelType } from '../channels/index.js';
import { printable } from '../channels/text.js';
import {
  addChatMessage,
  addChatQuestion,
  type ChatQuestion,
  dueChatQuestions,
  findChatMessage,
  recordChatTry,
  setChatOutcome,
} from '../store/chat.js';
import { pressListener, within } from './press.js';
import { knownSecrets } from './raise.js';

const RETRY = { maxAttempts: 12, baseDelay: 1000, maxDelay: 5 * 60_000 };

export function chatListener(deps: Deps): ChatListener {
  return { ...pressListener(deps), hear: (message) => hear(deps, message) };
}

/** A listed user's reply to a message about an incident becomes a question about it. */
async function hear(deps: Deps, { via, bot, userId, repliesTo, place, ...message }: ChatMessage): Promise<void> {
  const questions = firstOf(deps, (extension) => extension.questions);
  const text = message.text.trim();
  if (!questions || text === '') return;
  const channels = new Map(
    [...deps.config.alerts.channels].flatMap(([name, each]) =>
      each.type === via && (bot === undefined || each.token === bot) ? [[name, each.users]] : [],
    ),
  );
  const about = await findChatMessage(deps.db, [...channels.keys()], storable(repliesTo));
  if (!about) return;
  const name = channels.get(about.channel)?.get(userId);
  // One who is not listed is told so once for an incident, however much they write.
  const address = storable(name === undefined ? `${about.incidentId} ${userId}` : message.address);
  const asked = { ...about, address, place };
  await deps.db.transaction(async (db) => {
    if (!(await addChatQuestion(db, asked, deps.now()))) return;
    try {
      if (name === undefined)
        throw new Refusal(403, `You may not ask here: ${userId} is not among this channel's users.`);
      const conversation = { subjectId: about.incidentId, askedBy: `${name} (${about.channel} on ${via})` };
      await setChatOutcome(db, asked, { questionId: await questions.ask(within(deps, db), conversation, text) });
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      await setChatOutcome(db, asked, { refusal: storable(error.message) });
    }
  });
}

/** Sends each channel's next answer that is ready, and returns how long their pace wants a pause. One worker at a time. */
export async function sendAnswers(deps: Deps): Promise<number> {
  const questions = firstOf(deps, (extension) => extension.questions);
  const ready = new Map<string, [ChatQuestion, string]>();
  for (const asked of await dueChatQuestions(deps.db, deps.now())) {
    if (ready.has(asked.channel)) continue;
    const answer = asked.questionId
      ? await questions?.answerTo(deps.db, asked.questionId, MAX_REPLY_CHARS)
      : { text: asked.refusal };
    if (!answer) await recordChatTry(deps.db, asked);
    else if (answer.text) ready.set(asked.channel, [asked, answer.text]);
  }
  return Math.max(0, ...(await Promise.all([...ready.values()].map(([asked, text]) => sendAnswer(deps, asked, text)))));
}

async function sendAnswer(
  { db, config, log, now, random }: Deps,
  asked: ChatQuestion,
  answer: string,
): Promise<number> {
  const channel = config.alerts.channels.get(asked.channel);
  const text = boundText(printable(maskText(answer, knownSecrets(config))), MAX_REPLY_CHARS);
  const result = channel && (await channelType(channel).reply?.(channel, asked.place, text, SEND_TIMEOUT_MS));
  if (result && result.outcome !== 'sent') log.warn({ channel: asked.channel }, `Sending an answer: ${result.reason}`);
  const again = result?.outcome === 'retry' && asked.tries < RETRY.maxAttempts;
  await db.transaction(async (tx) => {
    if (result?.outcome === 'sent' && result.address)
      await addChatMessage(tx, { channel: asked.channel, address: result.address }, asked.incidentId);
    await recordChatTry(
      tx,
      asked,
      again ? now() + backoffMs(RETRY, asked.tries, result.retryAfterMs ?? 0, random()) : undefined,
    );
  });
  return channel ? channelType(channel).gapMs : 0;
}
