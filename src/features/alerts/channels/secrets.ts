import { credentialsIn } from '../../../services/http/credentials.js';
import type { Channel } from './config.js';

/** A channel's credentials, to be masked wherever they might be echoed. */
export function channelSecrets(channel: Channel): string[] {
  return credentialsOf(channel).filter((secret): secret is string => Boolean(secret));
}

function credentialsOf(channel: Channel): (string | undefined)[] {
  switch (channel.type) {
    case 'slack':
      return [channel.token, channel.signingSecret, channel.url && new URL(channel.url).pathname.slice(1)];
    case 'telegram':
      return [channel.token, channel.token.split(':')[1]];
    case 'email':
      return [channel.password];
    case 'pagerduty':
      return [channel.routingKey];
    case 'webhook':
      return [channel.secret, ...credentialsIn(channel)];
  }
}
