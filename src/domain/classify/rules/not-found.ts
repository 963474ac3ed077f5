import { NO_STATUS } from '../evidence.js';
import type { Rule } from '../rule.js';

/** A service that will not say which it is names the likelier cause first. */
export const MISSING_OR_HIDDEN_RULE: Rule = {
  id: 'not-found.or-hidden',
  category: 'not_found',
  status: [NO_STATUS, 400],
  text: [
    {
      pattern:
        /(?:not exist|not found|be found|is missing|was deleted)\b.{0,60}\b(?:or you|or the user|or is not|due to missing)\b/,
      example: 'The page does not exist, or you may not see it',
    },
  ],
};

export const NOT_FOUND_RULES: readonly Rule[] = [
  {
    id: 'not-found.missing',
    category: 'not_found',
    status: [NO_STATUS, 400, 404, 406, 410, 422],
    codes: ['p2025', 'pgrst116'],
    text: [
      { pattern: /not (?:be |been )?found/, example: 'Order not found' },
      { pattern: /\bno such\b/, example: 'No such customer' },
      { pattern: /(?:does|do|did) not exist/, example: 'The order does not exist' },
      { pattern: /no longer exists?/, example: 'The order no longer exists' },
      { pattern: /non ?existent/, example: 'NonExistentQueue' },
      { pattern: /\benoent\b/, example: 'open ENOENT' },
      { pattern: /resource missing/, example: 'resource_missing' },
      {
        pattern: /unable to parse range/,
        example: 'Unable to parse range: Orders!A1',
        outrankedBy: 'validation.value',
      },
      { pattern: /could not resolve to an?\b/, example: 'Could not resolve to a Repository' },
      {
        pattern: /(?:cannot|could not|unable to|failed to|did not) (?:find|locate)/,
        example: 'Could not find the order',
      },
      {
        pattern: /\bno (?:\w+ ){1,3}(?:found|exists?|with (?:the |that |this )?(?:given )?id)\b/,
        example: 'No order with that id',
      },
      {
        pattern: /\bunknown (?:channel|message|user|member|guild|webhook|role|interaction)\b/,
        example: 'Unknown Channel',
      },
      {
        pattern: /\bunknown (?:object|record|customer|contact|account|resource|entity)\b/,
        example: 'Unknown customer',
      },
      { pattern: /nicht gefunden/, example: 'Kunde nicht gefunden' },
      { pattern: /introuvable/, example: 'Client introuvable' },
      { pattern: /no encontrad/, example: 'Cliente no encontrado' },
      { pattern: /niet gevonden/, example: 'Klant niet gevonden' },
      { pattern: /bestaat niet/, example: 'De klant bestaat niet' },
      { pattern: /existiert nicht/, example: 'Der Kunde existiert nicht' },
      { pattern: /não encontrad/, example: 'Cliente não encontrado' },
      {
        pattern: /\b(?:no|0|zero) (?:rows|documents|records) (?:in result|returned)/,
        example: 'no rows in result set',
      },
      { pattern: /contains 0 rows/, example: 'The result contains 0 rows' },
      { pattern: /\(or no\) rows/, example: 'Multiple (or no) rows returned' },
      { pattern: /no matching (?:\w+ )?(?:record|row|document)/, example: 'No matching record' },
      {
        pattern: /does not have an? (?:\w+ ){1,2}with (?:the )?id\b/,
        example: 'The shop does not have an order with the id 7',
      },
      { pattern: /\bno (?:query )?results? for\b/, example: 'No query results for Order' },
      { pattern: /\bno (?:records?|rows?|items?) match/, example: 'No rows match' },
      { pattern: /cannot get sheet/, example: 'Cannot get sheet Orders' },
    ],
  },
  {
    id: 'not-found.removed',
    category: 'not_found',
    status: [NO_STATUS, 400, 404, 410, 422],
    text: [
      {
        pattern: /\b(?:is|was|been) (?:permanently )?(?:deleted|archived|removed|trashed)\b/,
        example: 'The page was deleted',
      },
      { pattern: /chat was upgraded/, example: 'The group chat was upgraded' },
      { pattern: /(?:device|token) (?:is )?(?:not registered|unregistered)/, example: 'DeviceNotRegistered' },
    ],
  },
];
