import { maskText } from '../../../domain/mask/mask.js';
import { boundText } from '../../../services/http/bound.js';
import { type Alert, MAX_FACTS } from '../rules/message.js';

const LIMITS = { title: 250, text: 20_000, label: 60, value: 500, link: 2000 };
const ENTITIES: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;' };

/** An alert that any sender can take: masked, bounded, with no control characters and no link but a web address. */
export function presentable(alert: Alert, secrets: readonly string[]): Alert {
  const lines = (text: string, limit: number): string => boundText(printable(maskText(text, secrets)).trim(), limit);
  const line = (text: string, limit: number): string => lines(text, limit).replace(/\s+/g, ' ') || '-';
  return {
    ...alert,
    title: line(alert.title, LIMITS.title),
    text: lines(alert.text, LIMITS.text),
    facts: alert.facts
      .slice(0, MAX_FACTS)
      .map(({ label, value }) => ({ label: line(label, LIMITS.label), value: line(value, LIMITS.value) })),
    link: webAddress(alert.link),
    buttons: alert.resolved ? [] : alert.buttons,
  };
}

/** Direction marks go too, since they can make a message read as something that it does not say. */
export function printable(text: string): string {
  return text.toWellFormed().replace(/(?![\n\t])[\p{Cc}\u202a-\u202e\u2066-\u2069]/gu, '');
}

/** Slack and Telegram's HTML give a meaning to the same three characters. */
export function escapeMarkup(text: string): string {
  return text.replace(/[&<>]/g, (character) => ENTITIES[character] ?? character);
}

function webAddress(link = ''): string | undefined {
  const href = URL.canParse(link) ? new URL(link).href : '';
  return /^https?:/.test(href) && href.length <= LIMITS.link ? href : undefined;
}
