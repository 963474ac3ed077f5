import type { Answer } from './question.js';

/** An answer for a terminal or a chat. What follows the model's words is Reprise's own record. */
export function answerText({ text, model, citations, requests }: Answer): string {
  const sources = citations.map(({ id, title }) => `  ${id}  ${title}`);
  const filed = requests.map(
    ({ id, action, failureId }) => `Request ${id} to ${action} ${failureId} waits for a person.`,
  );
  const author = model && `Answered by ${model}, which can be wrong, and can decide nothing.`;
  const parts = [text, sources.length > 0 && ['Sources', ...sources].join('\n'), filed.join('\n'), author];
  return parts.filter(Boolean).join('\n\n');
}
