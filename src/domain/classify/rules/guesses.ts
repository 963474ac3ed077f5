import { NO_STATUS } from '../evidence.js';
import type { Rule } from '../rule.js';
import { inOrder, type Wording } from '../wording.js';

const FAULTS_DATA: readonly Wording[] = [
  { pattern: /validation/, example: 'Validation: seat limit exceeded' },
  { pattern: /invalid form body/, example: 'Invalid Form Body: comments are disabled' },
  { pattern: /\b(?:field|property|parameter|value)\b/, example: 'This value is restricted' },
];

/** Services call every refusal a bad request. Where no value is faulted, one telling word says more than that. */
export const BAD_REQUEST_GUESSES: readonly Rule[] = [
  {
    id: 'guess.account-limit',
    category: 'quota_exhausted',
    status: [NO_STATUS, 400],
    text: [{ pattern: /limit exceeded/, example: 'Seat limit exceeded' }],
    unless: FAULTS_DATA,
    guess: true,
  },
  {
    id: 'guess.switched-off',
    category: 'configuration',
    status: [NO_STATUS, 400],
    text: [
      { pattern: /\bdisabled\b/, example: 'Comments are disabled' },
      { pattern: /\bunconfigured\b/, example: 'Unconfigured store' },
      { pattern: /\bnot (?:been )?(?:linked|set up|provisioned|onboarded)\b/, example: 'The store is not linked' },
      { pattern: /\btenant\b/, example: 'Unknown tenant' },
    ],
    unless: FAULTS_DATA,
    guess: true,
  },
  {
    id: 'guess.no-access',
    category: 'auth_denied',
    status: [NO_STATUS, 400],
    text: [
      { pattern: /\bauthenticat(?:e|ing)\b/, example: 'Trouble authenticating' },
      { pattern: /\b(?:restricted|banned|suspended|kicked|denied)\b/, example: 'You are banned' },
    ],
    unless: FAULTS_DATA,
    guess: true,
  },
  {
    id: 'guess.state',
    category: 'conflict',
    status: [NO_STATUS, 400],
    text: [
      {
        pattern: inOrder(
          /(?:cannot|can only|unable to) (?:be )?/,
          /(?:updat|modif|edit|delet|cancel|void|refund|captur|chang|confirm)\w{0,4}\b.{0,60}/,
          /\b(?:that is|that has|which is|after|once|because it|while)\b/,
        ),
        example: 'Cannot refund a charge that is disputed',
      },
      { pattern: /\b(?:closed|finalized|voided|locked|already|duplicated?)\b/, example: 'Ticket closed' },
    ],
    unless: FAULTS_DATA,
    guess: true,
  },
];

/** Single words, for errors with no status that nothing else explains. */
export const GUESSES: readonly Rule[] = [
  // The name of an exception's class says which family it is of, whatever its sentence.
  {
    id: 'guess.tls',
    category: 'configuration',
    text: [
      { pattern: /\b(?:ssl|tls) (?:\w+ )?(?:error|exception)/, example: 'SSLError' },
      { pattern: /ssl routines/, example: 'SSL routines::shutdown' },
    ],
    guess: true,
  },
  {
    id: 'guess.auth',
    category: 'auth_denied',
    text: [
      {
        pattern:
          /\b(?:o ?auth|auth|authentication|authorization|permission|security|credentials?|login) (?:error|exception|fail)/,
        example: 'SecurityException',
      },
    ],
    guess: true,
  },
  {
    id: 'guess.setting',
    category: 'configuration',
    text: [
      { pattern: /\bconfig(?:uration)? (?:error|exception)/, example: 'ConfigurationException' },
      { pattern: /\bnot (?:installed|enabled|initiali[sz]ed|set up)\b/, example: 'Firebase not initialized' },
      { pattern: /\bis disabled\b/, example: 'The field history is disabled' },
    ],
    guess: true,
  },
  {
    id: 'guess.query',
    category: 'code_error',
    text: [
      { pattern: /programming error/, example: 'ProgrammingError' },
      { pattern: /\bsqlstate\[42/, example: 'SQLSTATE[42000]' },
      {
        pattern: /\b(?:psql|sql|postgres|database|query failed) (?:error|exception): error:/,
        example: 'PSQLException: ERROR: oops',
      },
      { pattern: /sql (?:syntax|grammar)/, example: 'BadSqlGrammarException' },
      { pattern: /compil(?:e|ation) error/, example: 'Compilation error' },
    ],
    guess: true,
  },
  {
    id: 'guess.bug',
    category: 'code_error',
    text: [
      { pattern: /\b(?:type|syntax|range|eval) error\b/, example: 'TypeError' },
      { pattern: /invalid syntax/, example: 'invalid syntax' },
      { pattern: /unexpected (?:token|identifier|end of)/, example: 'Unexpected identifier' },
      { pattern: /json decode/, example: 'JSONDecodeError' },
      { pattern: /\bpanic:/, example: 'panic: oops' },
      { pattern: /\[line \d/, example: 'Oops [line 3]' },
      { pattern: /\(line \d+, file /, example: 'Oops (line 3, file "Code")' },
    ],
    guess: true,
  },
  {
    id: 'guess.invalid',
    category: 'validation',
    text: [
      { pattern: /\binvalid\b/, example: 'Invalid postcode' },
      { pattern: /bad request/, example: 'Bad request' },
      { pattern: /malformed/, example: 'Malformed postcode' },
      { pattern: /\b(?:must|should) be\b/, example: 'Seats should be even' },
      { pattern: /\brequired\b/, example: 'Postcode required' },
      { pattern: /\bmissing\b/, example: 'Postcode missing' },
      { pattern: /not allowed/, example: 'Emoji not allowed' },
      { pattern: /not supported/, example: 'HEIC not supported' },
      { pattern: /unsupported/, example: 'Unsupported image' },
      { pattern: /value error/, example: 'ValueError' },
      { pattern: /\b(?:argument|format|integrity) (?:error|exception)/, example: 'ArgumentException' },
      { pattern: /\bincorrect\b/, example: 'Incorrect postcode' },
      { pattern: /\b(?:may|can) only\b/, example: 'You can only pick two' },
      { pattern: /\bmust\b/, example: 'Totals must add up' },
      { pattern: /\bexpect(?:ed|s)\b/, example: 'Expected two lines' },
      { pattern: /does not match/, example: 'The total does not match' },
      { pattern: /\bis (?:empty|unknown|(?:greater|less|more) than)\b/, example: 'The cart is empty' },
      {
        pattern: /\b(?:unable to|could not|cannot) process (?:the )?(?:input|image|file|document)/,
        example: 'Could not process image',
      },
      { pattern: /\billegal\b/, example: 'Illegal move' },
      { pattern: /\bmismatch/, example: 'Currency mismatch' },
      { pattern: /\bexceeds?\b/, example: 'The refund exceeds the charge' },
    ],
    guess: true,
  },
  {
    id: 'guess.conflict',
    category: 'conflict',
    text: [
      { pattern: /\bconflict/, example: 'Conflict' },
      { pattern: /\bduplicate/, example: 'Duplicates are in the batch' },
      { pattern: /\balready\b/, example: 'The value was already there' },
    ],
    guess: true,
  },
  {
    id: 'guess.limit',
    category: 'quota_exhausted',
    text: [
      { pattern: /limit (?:\w+ ){0,2}(?:exceeded|reached)/, example: 'Seat limit reached' },
      { pattern: /\bquota\b/, example: 'Seat quota' },
    ],
    guess: true,
  },
  {
    // A shrug that is passed on from a service, comes from something that failed on its own side.
    id: 'guess.service-failed',
    category: 'server_error',
    text: [
      {
        pattern: /\b(?:returned|responded|replied)\b.{0,40}\b(?:unknown|unexpected) error/,
        example: 'The API returned an unknown error',
      },
    ],
    guess: true,
  },
  {
    id: 'guess.passing',
    category: 'server_error',
    text: [
      { pattern: /(?:try again|please retry)(?! (?:with|using)\b)/, example: 'Please try again' },
      { pattern: /temporar(?:y|ily)/, example: 'Temporarily off' },
    ],
    guess: true,
  },
];
