import { type Json, valueAt } from '../../../domain/json/value.js';
import { bodyOf } from '../../../services/http/reply-error.js';
import type { Exchange, HttpRequest } from '../../../services/http/send.js';
import type { ChannelOf } from './config.js';
import { jsonPost } from './post.js';
import { refusalOf, type Unsent, unsent } from './result.js';
import { channelSecrets } from './secrets.js';

export type TelegramChannel = ChannelOf<'telegram'>;

/** Its URL holds the token. */
export function botRequest({ apiUrl, token }: TelegramChannel, method: string, parameters: object): HttpRequest {
  return jsonPost(`${apiUrl}/bot${token}/${method}`, parameters);
}

export function botResult(channel: TelegramChannel, exchange: Exchange): { outcome: 'sent'; result?: Json } | Unsent {
  const body = exchange.ok ? bodyOf(exchange.reply) : undefined;
  if (valueAt(body, ['ok']) === true) return { outcome: 'sent', result: valueAt(body, ['result']) };
  const movedTo = valueAt(body, ['parameters', 'migrate_to_chat_id']);
  if (movedTo) return unsent(false, `The group has become a supergroup. Set chatId to ${movedTo}.`, []);
  return refusalOf(exchange, channelSecrets(channel));
}
