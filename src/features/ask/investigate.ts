import type { Json } from '../../domain/json/value.js';
import { type Asking, withModel } from '../../recovery/analysis/models.js';
import { type Deps, Refusal } from '../../recovery/deps.js';
import { CHARS_PER_TOKEN } from '../../services/claude/cost.js';
import type { Message, Tool, ToolCall, ToolResult } from '../../services/claude/model-api.js';
import { askRound, type Model, type Round } from '../../services/claude/structured.js';
import { type Evidence, partsOf } from './evidence.js';
import { ANSWER_NOW, earlierTurns, INSTRUCTIONS, questionMessage, shownAs, sizeOf } from './prompt.js';
import { cite, idsIn, recordsIn } from './rules/citations.js';
import type { Answer } from './rules/question.js';
import { listQuestions, noteShown, type Question } from './store.js';
import type { Toolbox } from './toolbox.js';

const MOST_ROUNDS = 6;
const MOST_CALLS = 5;
const EARLIER_QUESTIONS = 12;
/** How the context is shared, less the instructions and the tools. What is left is for the tools' results. */
const SHARES = { earlier: 0.2, evidence: 0.4, result: 0.2 };
/** With less room than this for a result, the model must answer. */
const LEAST_RESULT_CHARS = 1000;

type Outcome = Omit<Answer, 'requests'> | { problem: string };

/** Lets the model read until it answers, within the context and the rounds. */
export async function investigate(
  deps: Deps,
  {
    question,
    toolbox,
    evidence,
    signal,
  }: { question: Question; toolbox: Toolbox; evidence: Evidence; signal: AbortSignal },
): Promise<Outcome> {
  const tools = toolbox.describe();
  const room = deps.config.ask.contextTokens * CHARS_PER_TOKEN - sizeOf([INSTRUCTIONS, tools, ANSWER_NOW]);
  const earlier = await listQuestions(deps.db, question, EARLIER_QUESTIONS);
  const parts = partsOf(evidence);
  const messages = [
    ...earlierTurns(earlier, room * SHARES.earlier),
    questionMessage(question, parts, room * SHARES.evidence),
  ];
  const results = [...parts];
  const asking: Asking = { incidentId: evidence.incident?.id, holder: question.id, signal };

  for (let round = 1; ; round++) {
    signal.throwIfAborted();
    const shown = idsIn(JSON.stringify(messages));
    if (!(await noteShown(deps.db, question, shown))) return { problem: 'the question was withdrawn' };
    const mayRead = round < MOST_ROUNDS && room - sizeOf(messages) > 2 * LEAST_RESULT_CHARS;
    const heard = await withModel(deps, asking, (model) =>
      mayRead ? askWith(model, messages, tools) : askWith(model, [...messages, ANSWER_NOW]),
    );
    if ('problem' in heard) return heard;
    const { message } = heard.answer;
    if (message.calls.length === 0) {
      const known = [...earlier.flatMap(({ answer }) => answer?.citations ?? []), ...results.flatMap(recordsIn)];
      const opened = results.flatMap((result) => recordsIn(result).filter(({ id }) => id === Object(result).id));
      const sources = { known, opened, offered: parts.flatMap(recordsIn).filter(({ id }) => shown.includes(id)) };
      return { ...cite(message.text, sources), model: heard.model };
    }
    const replies: ToolResult[] = [];
    const next: Message[] = [message, { role: 'tool', results: replies }];
    for (const [index, call] of message.calls.entries()) {
      // Half, since a result is JSON that is written into JSON.
      const maxChars = Math.min(room * SHARES.result, (room - sizeOf([messages, next])) / 2);
      const isAllowed = index < MOST_CALLS && maxChars >= LEAST_RESULT_CHARS / 2;
      const { result, isError } = isAllowed ? await resultOf(toolbox, call) : NO_ROOM;
      results.push(result);
      replies.push({ callId: call.id, text: isAllowed ? shownAs(result, maxChars) : 'Not run: no room.', isError });
    }
    if (sizeOf([messages, next]) <= room) messages.push(...next);
    else round = Math.max(round, MOST_ROUNDS - 1);
  }
}

const NO_ROOM = { result: null, isError: true };

async function resultOf(toolbox: Toolbox, { name, input }: ToolCall): Promise<{ result: Json; isError: boolean }> {
  try {
    return { result: await toolbox.use(name, input), isError: false };
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    return { result: { error: error.message }, isError: true };
  }
}

/** Ollama and llama.cpp refuse tools for a model whose template has none. It then answers from the evidence. */
async function askWith(model: Model, messages: Message[], tools?: Tool[]): Promise<Round<unknown>> {
  const round = await askRound(model, { system: INSTRUCTIONS, messages, tools });
  const takesNoTools = tools && !round.ok && /not support tools|--jinja/.test(round.message);
  return takesNoTools ? askWith(model, messages) : round;
}
