import { NO_STATUS } from '../evidence.js';
import type { Rule } from '../rule.js';
import { REFUSED } from './statuses.js';

/** Answers that arrived and cannot be used, and refusals that no reshaping of the data can overturn. */
export const REPLY_RULES: readonly Rule[] = [
  { id: 'reply.unclear', category: 'unknown', codes: ['reply_unclear'] },
  { id: 'reply.not-confirmed', category: 'server_error', codes: ['not_confirmed'] },
  {
    id: 'reply.model-refusal',
    category: 'validation',
    action: 'escalate',
    codes: ['reply_schema_mismatch'],
    also: /^(?:refusal|content filter(?:ed)?|safety|prohibited content|blocklist|recitation|guardrail intervened|model refused)$/m,
  },
  { id: 'reply.schema-mismatch', category: 'server_error', codes: ['reply_schema_mismatch'] },
  {
    id: 'reply.content-policy',
    category: 'validation',
    action: 'escalate',
    status: REFUSED,
    text: [
      /content (?:management |filtering )?policy|\bcontent filter\b|safety system|moderation blocked|blocked (?:due to|by) safety/,
    ],
  },
  {
    id: 'reply.payment-declined',
    category: 'validation',
    action: 'escalate',
    status: REFUSED,
    text: [
      /\b(?:card|payment|transaction|instrument) (?:was |has been |is )?declined|do not honou?r/,
      /card (?:has |is )?expired|expired card|card has insufficient funds|(?:lost|stolen) card|card (?:does not support|is not supported)/,
    ],
  },
  {
    // The money that is short is the payer's, and not the operator's credit with the service.
    id: 'reply.payer-lacks-funds',
    category: 'validation',
    action: 'escalate',
    status: REFUSED,
    text: [/(?:insufficient|not enough|not sufficient|low) (?:\w+ )?(?:funds|balance)|balance not enough/],
    also: /^refused$|\b(?:declined?|issuer|cardholder|card|shopper|payer|buyer)\b/m,
    unless: /\byour (?:\w+ )?(?:account|balance|plan)|\btop up\b|\bbilling\b|\bcredits\b|\badd (?:a|funds)\b/,
  },
  {
    id: 'reply.opted-out',
    category: 'validation',
    action: 'escalate',
    status: [NO_STATUS, 400, 406, 422],
    text: [
      /unsubscribed recipient|(?:has|have) (?:unsubscribed|opted out)|suppression list|compliance state|marked as inactive/,
    ],
  },
];
