import type { Command } from 'commander';
import { actor, callApi, pathOf, poll } from '../../clients/cli/api.js';
import { print, printJson, say } from '../../clients/cli/output.js';
import { answerText } from './rules/answer-text.js';
import type { QuestionView } from './rules/question.js';

type Options = { json?: boolean };
type Listed = { items: QuestionView[] };

const TAKEN_WITHIN_MS = 60_000;
const ANSWERED_WITHIN_MS = 15 * 60_000;

export function askCommand(program: Command): void {
  program
    .command('ask')
    .description('Ask about an incident or an item, or show your conversation about it')
    .argument('<id>', 'an incident or a failure')
    .argument('[question...]', 'such as: why did this fail, and has it happened before?')
    .option('--json', 'print JSON')
    .action((id: string, words: string[], options: Options) =>
      words.length > 0 ? ask(id, words.join(' '), options) : show(id, options),
    );
}

function conversationPath(id: string): string {
  return `${pathOf(id)}/questions?${new URLSearchParams({ actor: actor() ?? '' })}`;
}

async function ask(id: string, question: string, { json }: Options): Promise<void> {
  const body = { question, actor: actor() };
  const asked = await callApi<QuestionView>('POST', `${pathOf(id)}/questions`, { body, role: 'viewer' });
  const own = ({ items }: Listed): QuestionView => {
    const found = items.find((each) => each.id === asked.id);
    if (!found) throw new Error('The conversation has been erased.');
    return found;
  };
  const isTaken = ({ items }: Listed): boolean =>
    own({ items }).state === 'answered' || items.some(({ state }) => state === 'answering');
  const later = `The question is kept. To see its answer later: reprise ask ${id}`;
  if (!(await poll(conversationPath(id), isTaken, TAKEN_WITHIN_MS)))
    throw new Error(`No worker has taken the question. Check that one runs. ${later}`);
  const listed = await poll<Listed>(conversationPath(id), (each) => own(each).answer !== null, ANSWERED_WITHIN_MS);
  const answered = listed && own(listed);
  if (!answered?.answer) throw new Error(`There is no answer yet. ${later}`);
  if (json) printJson(answered);
  else print(answerText(answered.answer));
}

async function show(id: string, { json }: Options): Promise<void> {
  const listed = await callApi<Listed>('GET', conversationPath(id));
  if (json) return printJson(listed);
  if (listed.items.length === 0)
    return say(`You have asked nothing about it. Try: reprise ask ${id} "Why did this fail?"`);
  for (const { question, answer } of listed.items)
    print(`> ${question}\n\n${answer ? answerText(answer) : 'No answer yet.'}\n`);
}
