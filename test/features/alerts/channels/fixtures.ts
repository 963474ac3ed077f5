import { onTestFinished } from 'vitest';
import { type Channel, type ChannelOf, channelSchema } from '../../../../src/features/alerts/channels/index.js';
import type { Press, PressAnswer } from '../../../../src/features/alerts/channels/press.js';
import type { Alert } from '../../../../src/features/alerts/rules/message.js';

export const SENT = { outcome: 'sent' };

export const ALERT: Alert = {
  id: 'alert_1',
  dedupeKey: 'inc_1',
  at: Date.UTC(2026, 11, 21),
  severity: 'high',
  resolved: false,
  title: 'Orders are refused',
  text: 'The field mail is now called email',
  facts: [{ label: 'Items', value: '1000' }],
  link: 'https://reprise.example.com/incidents/inc_1?a=1&b=2',
  buttons: [
    { action: 'approve', ref: 'p_1' },
    { action: 'dismiss', ref: 'inc_1' },
  ],
};

export function alertOf(text: string): Alert {
  return { ...ALERT, title: text, text, facts: Array(30).fill({ label: text, value: text }) };
}

export function channelOf<Type extends Channel['type']>(type: Type, given: object) {
  return channelSchema.parse({ type, ...given }) as ChannelOf<Type>;
}

export async function closedAfterTest<Server extends { close(): Promise<unknown> }>(starting: Promise<Server>) {
  const server = await starting;
  onTestFinished(async () => void (await server.close()));
  return server;
}

export function listenerOf(answer: (press: Press) => PressAnswer = () => ({ done: true, text: 'Approved by Dana' })) {
  const presses: Press[] = [];
  const problems: string[] = [];
  const decide = async (press: Press) => {
    presses.push(press);
    return answer(press);
  };
  return { presses, problems, decide, report: (problem: string) => void problems.push(problem) };
}
