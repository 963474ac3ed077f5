import { randomUUID } from 'node:crypto';
import type { ServerResponse } from 'node:http';
import { jsonIn, sendJson, startStandIn } from './loopback-server.js';

interface Key {
  text: string;
  callback_data?: string;
  url?: string;
}

interface Message {
  message_id: number;
  message_thread_id?: number;
  chat: { id: number; username: string };
  /** As it is shown, with its markup read into `entities`. */
  text: string;
  entities: { type: string; offset: number; length: number }[];
  reply_markup?: { inline_keyboard: Key[][] };
  reply_to_message?: { message_id: number };
}

const TAGS: Record<string, string> = { b: 'bold', i: 'italic', code: 'code', pre: 'pre' };
const ENTITIES: Record<string, string> = { '&amp;': '&', '&lt;': '<', '&gt;': '>' };

function readHtml(html: string): Pick<Message, 'text' | 'entities'> {
  let text = '';
  const entities: Message['entities'] = [];
  const open: { tag: string; offset: number }[] = [];
  for (const [token, closing, tag = ''] of html.matchAll(/<(\/?)(\w+)>|&\w+;|[\s\S]/g)) {
    if (token === '<' || (tag && !TAGS[tag])) throw new Error("can't parse entities: Unsupported start tag");
    if (!tag) text += ENTITIES[token] ?? token;
    else if (!closing) open.push({ tag, offset: text.length });
    else {
      const start = open.pop();
      if (start?.tag !== tag) throw new Error("can't parse entities: Unmatched end tag");
      entities.push({ type: TAGS[tag] ?? '', offset: start.offset, length: text.length - start.offset });
    }
  }
  if (open.length > 0) throw new Error("can't parse entities: Can't find end tag");
  return { text, entities };
}

function contentOf({ text = '', parse_mode, entities = [], reply_markup }) {
  const content = parse_mode === 'HTML' ? readHtml(text) : { text, entities };
  if (!text.isWellFormed()) throw new Error('text must be encoded in UTF-8');
  if (content.text.trim() === '') throw new Error('message text is empty');
  if (content.text.length > 4096) throw new Error('message is too long');
  for (const { url, callback_data: data = '' } of reply_markup?.inline_keyboard.flat() ?? []) {
    if (url && !new URL(url).hostname.includes('.')) throw new Error('inline keyboard button URL is invalid');
    if (!url && (data === '' || Buffer.byteLength(data) > 64)) throw new Error('BUTTON_DATA_INVALID');
  }
  return { ...content, reply_markup };
}

/** One bot in one group of the Bot API, on loopback. */
export async function startFakeTelegram() {
  const token = `123456:${randomUUID()}`;
  const chat = { id: -1001234567890, username: 'Ops' };
  /** As the chat shows them now. */
  const messages: Message[] = [];
  const answers: { callback_query_id: string; text: string; show_alert: boolean }[] = [];
  const unanswered = new Set<string>();
  let updates: { update_id: number; callback_query?: unknown; message?: unknown }[] = [];
  let allowed: string[] = [];
  let nextUpdate = 1;
  let poller: ServerResponse | undefined;

  const refuse = (response: ServerResponse, code: number, description: string) =>
    sendJson(response, code, { ok: false, error_code: code, description });

  function feedPoller() {
    if (!poller || updates.length === 0) return;
    sendJson(poller, 200, { ok: true, result: updates });
    poller = undefined;
  }

  function poll({ offset = 0, timeout = 0, allowed_updates = allowed }, response: ServerResponse) {
    allowed = allowed_updates;
    if (poller) refuse(poller, 409, 'Conflict: terminated by other getUpdates request');
    updates = updates.filter(({ update_id }) => update_id >= offset);
    poller = response;
    const timer = setTimeout(
      () => response.headersSent || sendJson(response, 200, { ok: true, result: [] }),
      timeout * 1000,
    );
    response.on('close', () => {
      clearTimeout(timer);
      if (poller === response) poller = undefined;
    });
    feedPoller();
  }

  const methods = {
    sendMessage(body) {
      if (![String(chat.id), '@ops'].includes(String(body.chat_id).toLowerCase())) throw new Error('chat not found');
      messages.push({
        message_id: messages.length + 1,
        message_thread_id: body.message_thread_id,
        chat,
        reply_to_message: body.reply_parameters && { message_id: body.reply_parameters.message_id },
        ...contentOf(body),
      });
      return messages.at(-1);
    },
    editMessageText(body) {
      const message = messages[body.message_id - 1];
      if (!message || body.chat_id !== chat.id) throw new Error('message to edit not found');
      return Object.assign(message, contentOf(body));
    },
    answerCallbackQuery(body) {
      if (body.text?.length > 200) throw new Error('MESSAGE_TOO_LONG');
      if (!unanswered.delete(body.callback_query_id)) throw new Error('query is too old or query ID is invalid');
      return answers.push(body) > 0;
    },
  };

  const server = await startStandIn((call, response) => {
    const [, given, method = ''] = /^\/bot([^/]+)\/(\w+)$/.exec(call.path) ?? [];
    if (given !== token) return refuse(response, 401, 'Unauthorized');
    if (method === 'getUpdates') return poll(jsonIn(call) ?? {}, response);
    if (!Object.hasOwn(methods, method)) return refuse(response, 404, 'Not Found');
    try {
      sendJson(response, 200, { ok: true, result: methods[method](jsonIn(call) ?? {}) });
    } catch (error) {
      refuse(response, 400, `Bad Request: ${(error as Error).message}`);
    }
  });

  /** A user presses a button of the latest message. `changes` alter the query, as a client or another chat can. */
  function press(label: string, userId: number, changes = {}) {
    const message = structuredClone(messages.at(-1));
    const key = message?.reply_markup?.inline_keyboard.flat().find(({ text }) => text === label);
    if (!key) throw new Error(`The message has no ${label} button`);
    const id = randomUUID();
    const from = { id: userId, is_bot: false, first_name: 'Self-chosen' };
    unanswered.add(id);
    updates.push({
      update_id: nextUpdate++,
      callback_query: { id, from, message, data: key.callback_data, ...changes },
    });
    feedPoller();
    return id;
  }

  /** A user replies to a message. Telegram drops what the bot has not asked for, and may deliver the rest twice. */
  function reply(to: Message, userId: number, text: string) {
    const message = { message_id: 1000 + nextUpdate, from: { id: userId }, chat, text, reply_to_message: to };
    if (allowed.includes('message')) updates.push(...[1, 2].map(() => ({ update_id: nextUpdate++, message })));
    feedPoller();
    return message.message_id;
  }

  return { ...server, token, chatId: chat.id, messages, answers, press, reply, isPolled: () => poller !== undefined };
}
