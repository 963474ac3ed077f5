import { type Alert, buttonData, buttonFrom } from '../rules/message.js';
import type { Channel } from './config.js';
import { sendEmail } from './email.js';
import { sendToPagerDuty } from './pagerduty.js';
import { SEND_TIMEOUT_MS, type SendResult, unsent } from './result.js';
import { channelSecrets } from './secrets.js';
import { sendToSlack } from './slack.js';
import { sendToTelegram } from './telegram.js';
import { presentable } from './text.js';
import { sendToWebhook } from './webhook.js';

export type { SendResult };

/** One attempt to put an alert into a channel. It repeats nothing and never throws. */
export async function sendAlert(
  channel: Channel,
  alert: Alert,
  options: { secrets?: readonly string[]; timeoutMs?: number } = {},
): Promise<SendResult> {
  const secrets = [...channelSecrets(channel), ...(options.secrets ?? [])];
  const unfit = alert.buttons.find((button) => !buttonFrom(buttonData(button)));
  if (unfit) return unsent(false, `The ref of the ${unfit.action} button must be 1 to 56 of a-z A-Z 0-9 _ . : -`, []);
  try {
    return await dispatch(channel, presentable(alert, secrets), options.timeoutMs ?? SEND_TIMEOUT_MS);
  } catch (error) {
    return unsent(false, `The alert could not be written: ${(error as Error).message}`, secrets);
  }
}

function dispatch(channel: Channel, alert: Alert, timeoutMs: number): Promise<SendResult> {
  switch (channel.type) {
    case 'slack':
      return sendToSlack(channel, alert, timeoutMs);
    case 'telegram':
      return sendToTelegram(channel, alert, timeoutMs);
    case 'email':
      return sendEmail(channel, alert, timeoutMs);
    case 'pagerduty':
      return sendToPagerDuty(channel, alert, timeoutMs);
    case 'webhook':
      return sendToWebhook(channel, alert, timeoutMs);
  }
}
