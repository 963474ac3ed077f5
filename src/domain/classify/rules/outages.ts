import { NO_STATUS } from '../evidence.js';
import type { Rule } from '../rule.js';
import { inOrder } from '../wording.js';

/** The service says that the fault is its own, under a status that does not. */
export const OUTAGE_RULES: readonly Rule[] = [
  {
    id: 'outage.unavailable',
    category: 'server_error',
    status: [NO_STATUS, 400, 403, 409, 424, 429, 477],
    codes: ['57p01', '57p03', 'unavailable'],
    text: [
      { pattern: /overloaded/, example: 'Overloaded' },
      {
        pattern: /(?:service|server|backend|temporarily|currently) (?:is )?(?:un|not )available/,
        example: 'Temporarily unavailable',
      },
      { pattern: /(?:server|service|system) (?:is )?(?:too )?busy/, example: 'The server is busy' },
      { pattern: /(?:for|under|scheduled) maintenance/, example: 'Down for maintenance' },
      { pattern: /(?:at|over|no|insufficient) capacity/, example: 'We are at capacity' },
      { pattern: /capacity (?:\w+ )?exceeded/, example: 'Capacity temporarily exceeded' },
      { pattern: /high demand/, example: 'We are seeing high demand' },
      { pattern: /bad gateway/, example: 'Bad Gateway' },
      { pattern: /no healthy upstream/, example: 'no healthy upstream' },
      { pattern: /upstream (?:connect )?error/, example: 'HTTP 400: Upstream error' },
      {
        pattern:
          /is (?:starting up|shutting down|restarting|in recovery|not (?:yet )?accepting connections|(?:currently )?loading)/,
        example: 'The database system is starting up',
      },
      { pattern: /not (?:writable )?(?:primary|master)/, example: 'NotWritablePrimary' },
      { pattern: /read only (?:transaction|replica)/, example: 'Cannot write to a read only replica' },
      { pattern: /\bclusterdown\b/, example: 'CLUSTERDOWN' },
      { pattern: /\d unavailable\b/, example: '14 UNAVAILABLE' },
      { pattern: /flagged transient true/, example: '{"is_transient": true}' },
      { pattern: /(?:temporary|transient) (?:\w+ )?(?:error|failure|problem|issue)/, example: 'A temporary problem' },
      { pattern: /administrator command/, example: 'Stopped by administrator command' },
      { pattern: /\bservice \w+ failed while/, example: 'Service Spreadsheets failed while opening the file' },
      { pattern: /(?:migration|maintenance|upgrade) (?:is )?in progress/, example: 'Maintenance in progress' },
      {
        pattern: inOrder(
          /(?:api|model|service|server|instance|cluster|database|endpoint|backend) (?:is |may be )?/,
          /(?:not (?:yet )?ready|offline|down|warming up|initiali[sz]ing)\b/,
        ),
        example: 'The model is warming up',
      },
      {
        pattern: /\bno (?:\w+ )?(?:instances|servers|workers|backends|nodes|replicas) (?:are )?available/,
        example: 'No workers available',
      },
    ],
  },
  {
    id: 'outage.internal',
    category: 'server_error',
    general: true,
    status: [NO_STATUS],
    text: [
      { pattern: /internal (?:\w+ )?(?:error|failure|exception)/, example: 'Internal error' },
      { pattern: /(?<!mongo )\bserver error/, example: 'Server error' },
      { pattern: /backend error/, example: 'backendError' },
      { pattern: /(?:^|: )(?:internal|fatal error|api error|system failure)$/m, example: 'fatal_error' },
      { pattern: /server (?:had|has|experienced|encountered) an? /, example: 'The server had an accident' },
      { pattern: /on our (?:end|side)/, example: 'Something broke on our end' },
      { pattern: /service error:/, example: 'Service error: Drive' },
      { pattern: /application error has occurred/, example: 'An application error has occurred' },
      {
        pattern: /something went wrong (?:while|on our|with our|internally)/,
        example: 'Something went wrong while saving',
      },
      { pattern: /unexpected (?:internal|server) /, example: 'An unexpected server condition' },
      { pattern: /general exception/, example: 'generalException' },
      { pattern: /system (?:error|failure)/, example: 'System error' },
      { pattern: /failed to (?:process|complete) (?:your|the) request/, example: 'Failed to complete your request' },
      {
        pattern: /(?:provider|upstream|backend|origin) (?:returned|responded with) (?:an )?error/,
        example: 'Provider returned error',
      },
      {
        pattern: /unexpected error\b.{0,120}(?:contact|support|try again|retry)/,
        example: 'Unexpected error, contact us',
      },
    ],
  },
  {
    id: 'outage.own-fault',
    category: 'server_error',
    status: [400],
    text: [
      { pattern: /system (?:failure|fault)/, example: 'HTTP 400: System failure' },
      { pattern: /application error has occurred/, example: 'HTTP 400: An application error has occurred' },
      { pattern: /internal (?:server )?error/, example: 'HTTP 400: Internal error' },
      { pattern: /backend error/, example: 'HTTP 400: Backend error' },
    ],
    unless: [
      { pattern: /validation/, example: 'HTTP 400: Internal error in validation' },
      { pattern: /invalid/, example: 'HTTP 400: Internal error: invalid postcode' },
    ],
  },
  {
    id: 'outage.asks-for-retry',
    category: 'server_error',
    status: [NO_STATUS, 400],
    text: [
      {
        pattern:
          /(?:try|retry)(?: again| your request| the request)? (?:later|shortly|in a (?:few|moment|bit|while|minute))/,
        example: 'Try again later',
      },
      {
        pattern: /(?:try|retry)(?: again| your request| the request)? (?:in \d|after \d)/,
        example: 'Retry after 5 minutes',
      },
      { pattern: /you can retry/, example: 'You can retry' },
    ],
    guess: true,
  },
];
