import { z } from 'zod';
import { count, oneOrMore } from '../../../config/fields.js';
import { digest } from '../../../domain/digest.js';
import { type Alert, headline } from '../rules/message.js';
import { type SendResult, unsent } from './attempt.js';
import { type ChannelType, filledText, secretsOf } from './channel-type.js';

const mailbox = filledText.regex(
  /^(?:[^\s<>@,;]+@[^\s<>@,;]+|[^<>\r\n]*<[^\s<>@,;]+@[^\s<>@,;]+>)$/,
  'must be one address, such as ops@example.com or Ops <ops@example.com>',
);

const schema = z
  .strictObject({
    type: z.literal('email'),
    host: filledText,
    port: count.refine((port) => port <= 65_535, 'must be a port number').default(587),
    tls: z.enum(['starttls', 'implicit', 'none']).optional(),
    /** The certificate of a private authority, as PEM. */
    ca: filledText.optional(),
    user: filledText.optional(),
    password: z.string().min(1).optional(),
    from: mailbox,
    to: oneOrMore(mailbox).refine((addresses) => addresses.length > 0, 'needs an address'),
  })
  .refine(({ user, password }) => !user === !password, 'needs both a user and a password, or neither');
export type EmailChannel = z.output<typeof schema>;

export const email: ChannelType<EmailChannel> = {
  title: 'email',
  schema,
  gapMs: 500,
  isPager: false,
  secrets: ({ password }) => [password],
  send: sendEmail,
};

const IMPLICIT_TLS_PORT = 465;

/** As plain text, in which nothing needs escaping. Mail has no buttons: its link leads to the dashboard. */
async function sendEmail(channel: EmailChannel, alert: Alert, timeoutMs: number): Promise<SendResult> {
  const { host, port, ca, user, password, from, to } = channel;
  const tls = channel.tls ?? (port === IMPLICIT_TLS_PORT ? 'implicit' : 'starttls');
  const { createTransport } = await import('nodemailer');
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
    return unsent(responseCode < 500, message, secretsOf(email, channel));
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
