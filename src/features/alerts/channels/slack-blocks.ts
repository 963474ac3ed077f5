import { boundText } from '../../../services/http/bound.js';
import { type Alert, BUTTON_LABELS, buttonData, headline } from '../rules/message.js';
import { escapeMarkup } from './text.js';

/** Block Kit's limits, in characters after escaping. */
const LIMITS = { header: 150, section: 3000, field: 2000 };
const DECISIONS = 'decisions';

export interface Block {
  type: string;
  block_id?: string;
  [member: string]: unknown;
}

export interface SlackMessage {
  /** What a notification shows. */
  text: string;
  mrkdwn: false;
  blocks: Block[];
}

export function slackMessage(alert: Alert, withButtons: boolean): SlackMessage {
  const { text, facts, link } = alert;
  const buttons = (withButtons ? alert.buttons : []).map((button, index) => ({
    type: 'button',
    action_id: `${button.action}-${index}`,
    text: plain(BUTTON_LABELS[button.action]),
    value: buttonData(button),
    ...(button.action === 'approve' && { style: 'primary' }),
  }));
  const fields = facts.map(({ label, value }) => plain(`${label}\n${value}`, LIMITS.field));

  const blocks: Block[] = [{ type: 'header', text: plain(headline(alert), LIMITS.header) }];
  if (text) blocks.push({ type: 'section', text: plain(text) });
  if (fields.length > 0) blocks.push({ type: 'section', fields });
  // A link and not a button, which Slack would report as a press even to an app that takes none.
  if (link) blocks.push({ type: 'section', text: { type: 'mrkdwn', verbatim: true, text: linkTo(link) } });
  if (buttons.length > 0) blocks.push({ type: 'actions', block_id: DECISIONS, elements: buttons });
  return { ...notice(headline(alert)), blocks };
}

/** In sections that end at a line where they can, and that leave room for escaping. */
export function slackReply(text: string): SlackMessage {
  const pieces = text.match(/.{1,2000}(?:\n|$)|.{1,2000}/gsu) ?? [];
  return {
    ...notice('An answer from Reprise'),
    blocks: pieces.map((piece) => ({ type: 'section', text: plain(piece) })),
  };
}

/** A posted message with its buttons replaced by what was decided. */
export function settledMessage(blocks: readonly Block[], outcome: string): SlackMessage {
  const kept = blocks.filter((block) => block.block_id !== DECISIONS);
  return { ...notice(outcome), blocks: [...kept, { type: 'context', elements: [plain(outcome)] }] };
}

export function notice(text: string): Omit<SlackMessage, 'blocks'> {
  return { text: escaped(text, LIMITS.section), mrkdwn: false };
}

/** In plain text Slack makes no link, mention or emoji of anything. */
function plain(text: string, limit: number = LIMITS.section): object {
  return { type: 'plain_text', text: escaped(text, limit), emoji: false };
}

function escaped(text: string, limit: number): string {
  return boundText(escapeMarkup(text), limit).replace(/&[a-z]*…$/, '…');
}

function linkTo(url: string): string {
  return `<${escapeMarkup(url.replaceAll('|', '%7C'))}|Details>`;
}
