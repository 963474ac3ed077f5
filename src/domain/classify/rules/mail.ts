import type { Rule } from '../rule.js';

/** SMTP replies that the rules for limits, credentials and settings have not already explained. */
export const MAIL_RULES: readonly Rule[] = [
  {
    id: 'mail.too-many-recipients',
    category: 'validation',
    text: [{ pattern: /too many recipients/, example: '452 4.5.3 Too many recipients' }],
    unless: [{ pattern: /\b(?:hour|day|rate)\b/, example: '452 4.5.3 Too many recipients this hour' }],
  },
  {
    id: 'mail.too-many',
    category: 'rate_limit',
    mailReply: 'temporary',
    text: [
      { pattern: /too many/, example: '421 4.7.0 Too many messages' },
      { pattern: /limit exceeded/, example: '451 4.7.1 Sending limit exceeded' },
      { pattern: /unexpected volume/, example: '421 4.7.0 Deferred for unexpected volume' },
    ],
  },
  {
    id: 'mail.mailbox-full',
    category: 'quota_exhausted',
    text: [
      { pattern: /mailbox (?:is )?full/, example: 'The mailbox is full' },
      { pattern: /(?:mailbox|inbox|recipient).{0,40}(?:quota|out of storage)/, example: 'The inbox is out of storage' },
      { pattern: /\b[45]\.2\.2\b/, example: '552 5.2.2 Try another address' },
    ],
  },
  {
    id: 'mail.timeout',
    category: 'timeout',
    mailReply: 'temporary',
    text: [
      { pattern: /time ?out/, example: '421 4.4.2 Idle timeout' },
      { pattern: /timed out/, example: '451 4.4.2 Timed out' },
    ],
  },
  { id: 'mail.deferred', category: 'server_error', mailReply: 'temporary' },
  {
    id: 'mail.login',
    category: 'auth_denied',
    mailReply: 'permanent',
    text: [
      { pattern: /\b53[045]\b/, example: '535 5.7.8 Refused' },
      { pattern: /authenticat/, example: '550 5.7.1 Relay needs an authenticated user' },
      { pattern: /send as denied/, example: '554 5.2.0 SendAsDenied' },
      { pattern: /not owned by/, example: '553 5.7.1 Address not owned by you' },
    ],
  },
  {
    id: 'mail.bad-message',
    category: 'validation',
    mailReply: 'permanent',
    text: [
      { pattern: /\b5\.(?:1\.[357]|3\.4|6\.\d)\b/, example: '554 5.6.0 Refused' },
      { pattern: /syntax/, example: '501 5.5.4 Syntax error' },
      { pattern: /not a valid/, example: '553 5.5.4 Not a valid address' },
      { pattern: /size/, example: '552 5.7.0 Over the size we take' },
      { pattern: /too (?:large|big|long)/, example: '552 5.7.0 Message too big' },
      { pattern: /invalid address/, example: '501 5.5.4 Invalid address' },
      { pattern: /rfc ?\d?[358]\d\d/, example: '550 5.7.1 Not RFC 5322 compliant' },
      { pattern: /line length/, example: '550 5.5.0 Line length over 998' },
      { pattern: /missing (?:final|domain|header)/, example: '501 5.5.4 Missing domain' },
      { pattern: /illegal (?:address|character)/, example: '501 5.5.4 Illegal character' },
      { pattern: /bare (?:lf|line)/, example: '550 5.5.2 Bare LF received' },
    ],
  },
  {
    id: 'mail.no-such-recipient',
    category: 'not_found',
    mailReply: 'permanent',
    text: [
      { pattern: /\b5\.1\.(?:[0126]|10)\b/, example: '550 5.1.1 Refused' },
      { pattern: /(?:user|recipient) unknown/, example: '550 5.0.0 User unknown' },
      { pattern: /unknown (?:user|recipient)/, example: '550 5.0.0 Unknown recipient' },
      { pattern: /no such/, example: '550 5.0.0 No such person' },
      { pattern: /not (?:exist|found)/, example: '550 5.0.0 The account does not exist' },
      { pattern: /mailbox unavailable/, example: '550 5.5.0 Mailbox unavailable' },
      { pattern: /recipient address rejected/, example: '550 5.4.1 Recipient address rejected' },
    ],
  },
  { id: 'mail.rejected', category: 'auth_denied', mailReply: 'permanent', guess: true },
];
