import { NO_CAUSE } from '../../intake/no-cause.js';
import { NO_STATUS } from '../evidence.js';
import type { Rule } from '../rule.js';
import { REFUSED } from './statuses.js';

/** Answers that arrived and cannot be used, and refusals that no reshaping of the data can overturn. */
export const REPLY_RULES: readonly Rule[] = [
  { id: 'reply.unclear', category: 'unknown', codes: ['reply_unclear'] },
  // Nothing speaks against a call, and its answer will give the cause. The mark decides whether it may be made unasked.
  {
    id: 'report.no-stated-cause',
    category: 'unknown',
    action: 'retry',
    codes: Object.values(NO_CAUSE).map((code) => code.toLowerCase()),
  },
  { id: 'reply.not-confirmed', category: 'server_error', codes: ['not_confirmed'] },
  {
    id: 'reply.model-refusal',
    category: 'validation',
    action: 'escalate',
    codes: ['reply_schema_mismatch'],
    also: [
      { pattern: /^refusal$/m, example: { message: 'refusal', code: 'reply_schema_mismatch' } },
      { pattern: /^content filter(?:ed)?$/m, example: { message: 'content_filter', code: 'reply_schema_mismatch' } },
      { pattern: /^safety$/m, example: { message: 'SAFETY', code: 'reply_schema_mismatch' } },
      { pattern: /^prohibited content$/m, example: { message: 'PROHIBITED_CONTENT', code: 'reply_schema_mismatch' } },
      { pattern: /^blocklist$/m, example: { message: 'BLOCKLIST', code: 'reply_schema_mismatch' } },
      { pattern: /^recitation$/m, example: { message: 'RECITATION', code: 'reply_schema_mismatch' } },
      {
        pattern: /^guardrail intervened$/m,
        example: { message: 'guardrail_intervened', code: 'reply_schema_mismatch' },
      },
      { pattern: /^model refused$/m, example: { message: 'model_refused', code: 'reply_schema_mismatch' } },
    ],
  },
  { id: 'reply.schema-mismatch', category: 'server_error', codes: ['reply_schema_mismatch'] },
  {
    id: 'reply.content-policy',
    category: 'validation',
    action: 'escalate',
    status: REFUSED,
    text: [
      { pattern: /content (?:management |filtering )?policy/, example: 'The prompt violates our content policy' },
      { pattern: /\bcontent filter\b/, example: 'Stopped by the content filter' },
      { pattern: /safety system/, example: 'Rejected by the safety system' },
      { pattern: /moderation blocked/, example: 'moderation_blocked' },
      { pattern: /blocked (?:due to|by) safety/, example: 'The answer was blocked due to safety' },
    ],
  },
  {
    id: 'reply.payment-declined',
    category: 'validation',
    action: 'escalate',
    status: REFUSED,
    text: [
      {
        pattern: /\b(?:card|payment|transaction|instrument) (?:was |has been |is )?declined/,
        example: 'The card was declined',
      },
      { pattern: /do not honou?r/, example: '05: Do not honor' },
      { pattern: /card (?:has |is )?expired/, example: 'The card has expired' },
      { pattern: /expired card/, example: 'expired_card' },
      { pattern: /card has insufficient funds/, example: 'The card has insufficient funds' },
      { pattern: /(?:lost|stolen) card/, example: 'stolen_card' },
      { pattern: /card (?:does not support|is not supported)/, example: 'This card does not support instalments' },
    ],
  },
  {
    // The money that is short is the payer's, and not the operator's credit with the service.
    id: 'reply.payer-lacks-funds',
    category: 'validation',
    action: 'escalate',
    status: REFUSED,
    text: [
      {
        pattern: /(?:insufficient|not enough|not sufficient|low) (?:\w+ )?(?:funds|balance)/,
        example: 'Declined by the issuer: not sufficient funds',
      },
      { pattern: /balance not enough/, example: 'Shopper balance not enough' },
    ],
    also: [
      { pattern: /^refused$/m, example: { message: 'Not enough balance', body: { resultCode: 'Refused' } } },
      {
        pattern: /\b(?:declined?|issuer|cardholder|card|shopper|payer|buyer)\b/,
        example: 'The payer has insufficient funds',
      },
    ],
    unless: [
      { pattern: /\byour (?:\w+ )?(?:account|balance|plan)/, example: 'Declined: insufficient funds in your account' },
      { pattern: /\btop up\b/, example: 'Declined: low balance, so top up' },
      { pattern: /\bbilling\b/, example: 'Declined: low balance, see Billing' },
      { pattern: /\bcredits\b/, example: 'Declined: low balance of credits' },
      { pattern: /\badd (?:a|funds)\b/, example: 'Insufficient funds: add a card' },
    ],
  },
  {
    id: 'reply.opted-out',
    category: 'validation',
    action: 'escalate',
    status: [NO_STATUS, 400, 406, 422],
    text: [
      { pattern: /unsubscribed recipient/, example: 'Cannot text an unsubscribed recipient' },
      { pattern: /(?:has|have) (?:unsubscribed|opted out)/, example: 'The contact has opted out' },
      { pattern: /suppression list/, example: 'The address is on the suppression list' },
      { pattern: /compliance state/, example: 'The member is in a compliance state' },
      { pattern: /marked as inactive/, example: 'The recipient is marked as inactive' },
    ],
  },
];
