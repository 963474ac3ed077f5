import { z } from 'zod';
import { httpUrl } from '../../../config/fields.js';
import { boundText } from '../../../services/http/bound.js';
import { type Alert, headline } from '../rules/message.js';
import { jsonPost, refusalOf, type SendResult, send, unsent } from './attempt.js';
import { type ChannelType, secretsOf } from './channel-type.js';

const schema = z.strictObject({ type: z.literal('teams'), url: httpUrl });
export type TeamsChannel = z.output<typeof schema>;

export const teams: ChannelType<TeamsChannel> = {
  title: 'Microsoft Teams',
  schema,
  // A workflow may post 25 times in five minutes, and fails unseen beyond that, since it has answered by then.
  gapMs: 12_000,
  isPager: false,
  secrets({ url }) {
    const { searchParams, search, pathname } = new URL(url);
    const signature = [searchParams.get('sig') ?? undefined, /[?&]sig=([^&]+)/.exec(search)?.[1]];
    return [...signature, ...pathname.split('/').filter((segment) => segment.length >= 24)];
  },
  send: sendToTeams,
};

/** Teams takes about 28 KB, with what it adds itself. */
const MAX_BYTES = 24_000;
/** The most characters of the text; a fact gets an eighth. The first that fits is used. */
const CUTS = [4000, 2000, 1000, 400];

async function sendToTeams(channel: TeamsChannel, alert: Alert, timeoutMs: number): Promise<SendResult> {
  const messages = CUTS.map((chars) => messageOf(alert, chars));
  const exchange = await send(jsonPost(channel.url, messages.find(fits) ?? messages.at(-1)), timeoutMs);
  const secrets = secretsOf(teams, channel);
  if (!exchange.ok || exchange.reply.status >= 300) return refusalOf(exchange, secrets);
  // A workflow answers 202. The older connector answers 200, with `1` or else with its error.
  const { status, text } = exchange.reply;
  if (status === 202 || ['', '1'].includes(text.trim())) return { outcome: 'sent' };
  return unsent(/HTTP error (?:429|5\d\d)/.test(text), `Teams did not take it: ${text}`, secrets);
}

function fits(message: object): boolean {
  const json = JSON.stringify(message);
  return Math.max(Buffer.byteLength(json), Buffer.byteLength(json, 'utf16le')) <= MAX_BYTES;
}

function messageOf(alert: Alert, chars: number): object {
  const color = alert.resolved ? 'good' : ['high', 'critical'].includes(alert.severity) ? 'attention' : 'default';
  const content = {
    type: 'AdaptiveCard',
    version: '1.4',
    msteams: { width: 'Full' },
    body: [
      paragraph({ text: headline(alert), weight: 'bolder', size: 'medium', color }),
      ...(alert.text ? [paragraph({ text: boundText(alert.text, chars) })] : []),
      ...alert.facts.map(({ label, value }) => ({
        ...paragraph({ text: `${label}: `, weight: 'bolder' }, { text: boundText(value, chars / 8) }),
        spacing: 'small',
      })),
    ],
    actions: alert.link ? [{ type: 'Action.OpenUrl', title: 'Details', url: alert.link }] : [],
  };
  return { type: 'message', attachments: [{ contentType: 'application/vnd.microsoft.card.adaptive', content }] };
}

/** A TextRun renders no Markdown, as a TextBlock and a FactSet do. It does render `{{DATE(…)}}`, which is broken up. */
function paragraph(...runs: { text: string; [style: string]: string }[]): object {
  const inlines = runs.map((run) => ({ type: 'TextRun', ...run, text: run.text.replace(/\{\{(?=DATE|TIME)/g, '{ {') }));
  return { type: 'RichTextBlock', inlines };
}
