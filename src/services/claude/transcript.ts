import type { Message } from './model-api.js';

/**
 * A model takes back only its own thinking and tool calls, and those only while it has tools. Once any message is
 * another's, or with no `author`, all are retold as plain text, which every model takes.
 */
export function transcriptFor(author: string | undefined, messages: Message[]): Message[] {
  const isOwn = (message: Message): boolean =>
    message.role !== 'assistant' || message.original === undefined || (!!author && message.author === author);
  return messages.every(isOwn) ? messages : messages.map(retold);
}

function retold(message: Message): Message {
  if (message.role === 'user') return message;
  if (message.role === 'tool')
    return { role: 'user', text: ['The tools returned:', ...message.results.map(({ text }) => text)].join('\n') };
  const calls = message.calls.map(({ name, input }) => `I called ${name} with ${JSON.stringify(input)}.`);
  return { role: 'assistant', text: [message.text, ...calls].join('\n').trim().toWellFormed(), calls: [] };
}
