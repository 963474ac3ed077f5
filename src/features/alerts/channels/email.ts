import { createTransport } from 'nodemailer';
import { digest } from '../../../domain/digest.js';
import { type Alert, headline } from '../rules/message.js';
import type { ChannelOf } from './config.js';
import { type SendResult, unsent } from './result.js';
import { channelSecrets } from './secrets.js';

const IMPLICIT_TLS_PORT = 465;

/** As plain text, in which nothing needs escaping. Mail has no buttons: its link leads to the dashboard. */
export async function sendEmail(channel: ChannelOf<'email'>, alert: Alert, timeoutMs: number): Promise<SendResult> {
  const { host, port, ca, user, password, from, to } = channel;
  const tls = channel.tls ?? (port === IMPLICIT_TLS_PORT ? 'implicit' : 'starttls');
  const transport = createTransport({
    host,
    port,
    secure: tls === 'implicit',
    requireTLS: tls === 'starttls',
    ignoreTLS: tls === 'none',
    tls: { ca },
    auth: user ? { user, pass: password } : undefined,
    dnsTimeout: timeoutMs,
    connectionTimeout: timeoutMs,
    greetingTimeout: timeoutMs,
    socketTimeout: timeoutMs,
  });
  try {
    const { rejected } = await transport.sendMail({
      from,
      to,
      subject: headline(alert),
      text: bodyOf(alert),
      date: new Date(alert.at),
      messageId: messageId('alert', alert.id),
      references: messageId('thread', alert.dedupeKey),
      // Keeps out-of-office replies away.
      headers: { 'Auto-Submitted': 'auto-generated' },
    });
    // Trying again would repeat the mail to those who have it.
    return { outcome: 'sent', ...(rejected.length > 0 && { warning: `The server refused ${rejected.join(', ')}` }) };
  } catch (error) {
    // In SMTP it is 5xx that is final, and 4xx that passes.
    const { message, responseCode = 0 } = error as Error & { responseCode?: number };
    return unsent(responseCode < 500, message, channelSecrets(channel));
  } finally {
    transport.close();
  }
}

function bodyOf({ title, text, facts, link }: Alert): string {
  const listed = facts.map(({ label, value }) => `${label}: ${value}`).join('\n');
  return [title, text, listed, link && `Details: ${link}`].filter(Boolean).join('\n\n');
}

function messageId(kind: string, key: string): string {
  return `<${kind}.${digest(key).slice(0, 32)}@reprise.invalid>`;
}
