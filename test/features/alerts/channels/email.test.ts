import { execFileSync } from 'node:child_process';
import { createServer } from 'node:net';
import { expect, it } from 'vitest';
import { sendAlert } from '../../../../src/features/alerts/channels/index.js';
import { listen } from '../../../services/loopback.js';
import { SMTP_LOGIN, startSmtp } from '../../../support/smtp.js';
import { ALERT, channelOf, closedAfterTest, SENT } from './fixtures.js';

/** A key and its certificate in one text, from which TLS picks whichever it needs. */
const PEM = execFileSync(
  'openssl',
  'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout - -subj /CN=test -addext subjectAltName=IP:127.0.0.1'.split(
    ' ',
  ),
  { encoding: 'utf8', stdio: 'pipe' },
);
const TLS = { key: PEM, cert: PEM };

async function setUp(changes = {}, options = {}) {
  const { port, mails } = await closedAfterTest(startSmtp(options));
  const addresses = { from: 'Reprise <reprise@example.com>', to: 'ops@example.com' };
  return {
    mails,
    channel: channelOf('email', { host: '127.0.0.1', port, tls: 'none', ...SMTP_LOGIN, ...addresses, ...changes }),
  };
}

const header = (raw = '', name: string) => new RegExp(`^${name}: (.*)$`, 'mi').exec(raw)?.[1];

it.each([
  [undefined, false],
  ['implicit', true],
])('sends over TLS with tls: %s', async (tls, secure) => {
  const { channel, mails } = await setUp({ tls, ca: PEM }, { ...TLS, secure });
  expect(await sendAlert(channel, ALERT)).toEqual(SENT);
  expect(mails).toMatchObject([{ to: ['ops@example.com'], secure: true }]);
  expect(header(mails[0]?.raw, 'Subject')).toBe('[high] Orders are refused');
  expect(mails[0]?.raw).toContain(`${ALERT.text}\r\n\r\nItems: 1000\r\n\r\nDetails: ${ALERT.link}`);
});

it.each([
  ['offers no TLS', {}, /STARTTLS/],
  ['has an unknown certificate', TLS, /self.signed/],
])('sends nothing to a server that %s', async (_, options, reason) => {
  const { channel, mails } = await setUp({ tls: undefined }, options);
  expect(await sendAlert(channel, ALERT)).toMatchObject({ reason: expect.stringMatching(reason) });
  expect(mails).toEqual([]);
});

it('repeats a mail under its id, and threads a resolution with it', async () => {
  const { channel, mails } = await setUp();
  for (const alert of [ALERT, ALERT, { ...ALERT, id: 'alert_2', resolved: true }]) await sendAlert(channel, alert);
  const distinct = (name: string) => new Set(mails.map(({ raw }) => header(raw, name))).size;
  expect([distinct('Message-ID'), distinct('References')]).toEqual([2, 1]);
  expect(header(mails[2]?.raw, 'References')).toMatch(/^<thread\./);
});

it("lets users' text add no header and no markup, and not end the mail", async () => {
  const { channel, mails } = await setUp();
  await sendAlert(channel, { ...ALERT, title: 'Hi\r\nBcc: x@example.com', text: '<b>one</b>\r\n.\r\ntwo' });
  expect(mails).toMatchObject([{ to: ['ops@example.com'], raw: expect.stringContaining('<b>one</b>\r\n.\r\ntwo') }]);
  expect(header(mails[0]?.raw, 'Bcc')).toBeUndefined();
  expect(header(mails[0]?.raw, 'Content-Type')).toMatch(/^text\/plain/);
});

it.each([
  [
    { to: ['ops@example.com', 'gone@example.com'] },
    { outcome: 'sent', warning: 'The server refused gone@example.com' },
  ],
  [{ to: 'gone@example.com' }, { outcome: 'failed', reason: expect.stringContaining('No such user') }],
  [{ to: 'full@example.com' }, { outcome: 'retry', reason: expect.stringContaining('Mailbox full') }],
  [
    { password: 'plain-words-here' },
    { outcome: 'failed', reason: expect.stringMatching(/535 Wrong password (?!plain)/) },
  ],
])('tells how %j ends', async (changes, result) => {
  expect(await sendAlert((await setUp(changes)).channel, ALERT)).toMatchObject(result);
});

it('is tried again where the server never greets', async () => {
  const { channel } = await setUp({ port: await listen(createServer()) });
  expect(await sendAlert(channel, ALERT, { timeoutMs: 100 })).toMatchObject({ outcome: 'retry' });
});
