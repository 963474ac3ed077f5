import { inOrder, type Wording } from '../wording.js';
import { KEY_IN_FLIGHT } from './conflicts.js';

const MAY_HAVE =
  /\b(?:may|might|could)(?: or (?:may|might) not)? (?:still |already |possibly )?have (?:already |still )?/;

/** The service says itself that some of the work was done, or may have been. */
export const MAY_HAVE_ACTED: readonly Wording[] = [
  ...KEY_IN_FLIGHT,
  {
    pattern: /\bpartial(?:ly)? (?:succe|fail|appl|complet|writ|process|commit|creat|sent)/,
    example: 'The batch partially succeeded',
  },
  {
    pattern: inOrder(MAY_HAVE, /(?:succeeded|completed|gone through|taken (?:effect|place))/),
    example: 'The order may have gone through',
  },
  {
    pattern: inOrder(MAY_HAVE, /been (?:charged|paid|captured|debited|taken|transferred)/),
    example: 'The card may have been charged',
  },
  {
    pattern: inOrder(MAY_HAVE, /been (?:created|made|placed|booked|saved|recorded|committed)/),
    example: 'The order might already have been placed',
  },
  {
    pattern: inOrder(MAY_HAVE, /been (?:sent|submitted|delivered|accepted)/),
    example: 'The mail may or may not have been sent',
  },
  {
    pattern: inOrder(MAY_HAVE, /been (?:applied|processed|executed|completed|successful)/),
    example: 'The change could have been applied',
  },
  {
    pattern:
      /\b(?:may|might) still (?:succeed|complete|go through|be (?:processed|charged|applied|completed|executed))/,
    example: 'The transfer may still go through',
  },
  { pattern: /\b(?:possibly|probably) (?:charged|processed|succeeded)/, example: 'The card was possibly charged' },
  {
    pattern: /\b(?:unknown|unclear|uncertain|not (?:known|sure|know)) (?:whether|if)\b/,
    example: 'It is unclear whether the order was placed',
  },
  {
    pattern: /\b(?:cannot|could not|unable to) (?:tell|confirm|determine) (?:whether|if)\b/,
    example: 'Could not confirm whether the order was placed',
  },
  { pattern: /\bcheck\b.{0,40}\bstatus before (?:re|try)/, example: 'Check the payment status before retrying' },
  { pattern: /unknown transaction commit/, example: 'UnknownTransactionCommitResult' },
  {
    pattern: /(?:outcome|result|(?:transaction|payment) (?:state|status)) (?:is )?(?:unknown|ambiguous|indeterminate)/,
    example: 'The outcome is unknown',
  },
];

/** A client that cannot read an answer words it as a service words a bad request, but the call has been made. */
export const UNREADABLE_ANSWER: readonly Wording[] = [
  {
    pattern: /(?:invalid|unexpected|malformed|empty) (?:\w+ ){0,2}(?:response|reply|output)\b/,
    example: 'Unexpected response',
  },
  {
    pattern: /(?:(?:pars|read|decod|validat)(?:e|ing)?|\bin|\bfrom) (?:\w+ ){0,2}(?:response|reply|output)\b/,
    example: 'Failed to decode the response',
  },
  {
    pattern: /\b(?:response|reply|output) (?:\w+ )?(?:validation|schema|is|was|does|did|has|exceed|too)/,
    example: 'Response validation failed',
  },
  { pattern: /deseriali[sz]/, example: 'Cannot deserialize the order' },
  { pattern: /unmarshal/, example: 'Cannot unmarshal a string' },
  { pattern: /max content length/, example: 'maxContentLength size of 2000 exceeded' },
];

/** Postgres says these before it runs a statement. A session that it ends may have been committing, and is not here. */
export const STATEMENT_NOT_RUN: readonly Wording[] = [
  { pattern: /sorry, too many clients already/, example: 'sorry, too many clients already' },
  { pattern: /too many connections for (?:role|database)/, example: 'too many connections for role "app"' },
  { pattern: /remaining connection slots are reserved/, example: 'remaining connection slots are reserved' },
  {
    pattern: /the database system is (?:starting up|shutting down|in recovery mode|not (?:yet )?accepting connections)/,
    example: 'the database system is starting up',
  },
  {
    pattern: /cannot execute [a-z ]{1,30} in a read only transaction/,
    example: 'cannot execute INSERT in a read-only transaction',
  },
  { pattern: /\brelation x does not exist/, example: 'relation "orders" does not exist' },
  { pattern: /\bcolumn x does not exist/, example: 'column "total" does not exist' },
  { pattern: /syntax error at or near/, example: 'syntax error at or near "form"' },
];
