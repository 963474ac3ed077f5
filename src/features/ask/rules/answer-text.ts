import type { Answer } from './question.js';

/** An answer for a terminal or a chat. What follows the model's words is Reprise's own record, and is never cut. */
export function answerText({ text, model, citations, requests }: Answer, maxChars = Infinity): string {
  const sources = citations.map(({ id, title }) => `  ${id}  ${title}`);
  const filed = requests.map(
    ({ id, action, failureId }) => `Request ${id} to ${action} ${failureId} waits for a person.`,
  );
  const author = model && `Answered by ${model}, which can be wrong, and can decide nothing.`;
  const record = [sources.length > 0 && ['Sources', ...sources].join('\n'), filed.join('\n'), author].filter(Boolean);
  const room = maxChars - record.join('\n\n').length - '…\n\n'.length;
  return [text.length > room ? `${text.slice(0, room).toWellFormed()}…` : text, ...record].join('\n\n');
}
