import type { Rule } from '../rule.js';
import { inOrder, type Wording } from '../wording.js';
import { NOT_AN_OUTAGE, REFUSED } from './statuses.js';

/** The first call with this idempotency key is still running, and may yet succeed. */
export const KEY_IN_FLIGHT: readonly Wording[] = [
  {
    pattern:
      /idempoten.{0,120}(?:in progress|in flight|(?:being|still|currently) process|outstanding|concurrent|still running)/,
    example: 'A call with this idempotency key is in progress',
  },
  { pattern: /idempotency key (?:is )?(?:already |currently )?in use/, example: 'idempotency_key_in_use' },
  {
    pattern: /(?:in progress|in flight|outstanding|concurrent|(?:being|still|currently) process).{0,120}idempoten/,
    example: 'There is an outstanding call with this idempotency key',
  },
  {
    pattern: /request with (?:the same|this) key\b.{0,40}(?:in progress|in flight|process)/,
    example: 'A request with the same key is in flight',
  },
  { pattern: /previous request in progress/, example: 'PREVIOUS_REQUEST_IN_PROGRESS' },
  {
    pattern: inOrder(
      /\b(?:processed|completed|received|submitted)/,
      / or (?:is )?(?:still |currently )?/,
      /(?:in progress|in flight|pending|processing|being processed)/,
    ),
    example: 'Already processed or in progress',
  },
  {
    pattern: inOrder(
      /(?<!another )\b(?:request|transaction|payment|charge|transfer|payout|refund|order)/,
      / (?:with .{1,60} )?(?:is )?/,
      /(?:already|still|currently) /,
      /(?:in progress|in process|in flight|processing|being processed)/,
    ),
    example: 'The payment is still processing',
  },
  {
    pattern: inOrder(
      /\b(?:duplicate|identical|same|original|already (?:been )?(?:received|submitted|exists))\b.{0,80}/,
      /(?:in progress|in flight|being processed|still (?:pending|processing|running)|not (?:yet )?(?:finished|completed))/,
    ),
    example: 'The original call has not yet finished',
  },
];

/** Contention passes by itself. A duplicate or a stale version fails the same way every time. */
export const CONFLICT_RULES: readonly Rule[] = [
  { id: 'conflict.key-in-flight', category: 'conflict', action: 'retry', text: KEY_IN_FLIGHT },
  // A duplicate that will pass is not yet settled: Adyen says so in a header.
  {
    id: 'conflict.passing-duplicate',
    category: 'conflict',
    action: 'retry',
    mayHaveActed: true,
    header: ['transient-error', /^true$/i],
    codes: ['704'],
    text: [
      {
        pattern: /\balready\b/,
        example: { message: 'Already received', code: '704', headers: { 'transient-error': 'true' } },
      },
      { pattern: /\bduplicate/, example: { message: 'Duplicate', headers: { 'transient-error': 'true' } } },
    ],
  },
  {
    id: 'conflict.duplicate-with-wait',
    category: 'conflict',
    action: 'retry',
    mayHaveActed: true,
    status: [409, 422, 425],
    header: ['retry-after', /\S/],
    text: [
      {
        pattern: /\bduplicate request/,
        example: { message: 'Duplicate request', status: 409, headers: { 'retry-after': '5' } },
      },
      {
        pattern: /request (?:\w+ ){0,3}already/,
        example: { message: 'Request was already seen', status: 409, headers: { 'retry-after': '5' } },
      },
      {
        pattern: /\bidempoten/,
        example: { message: 'Idempotency conflict', status: 409, headers: { 'retry-after': '5' } },
      },
    ],
    unless: [
      {
        pattern: /different/,
        example: { message: 'Duplicate request with a different body', status: 409, headers: { 'retry-after': '5' } },
      },
      {
        pattern: /mismatch/,
        example: { message: 'Idempotency mismatch', status: 409, headers: { 'retry-after': '5' } },
      },
    ],
  },
  {
    id: 'conflict.key-reused',
    category: 'conflict',
    text: [
      {
        pattern: /idempoten.{0,100}(?:same parameters|different|mismatch|reused|already (?:been )?used)/,
        example: 'The idempotency key came with a different body',
      },
      { pattern: /idempotency error/, example: 'idempotency_error' },
    ],
  },
  {
    id: 'conflict.contention',
    category: 'conflict',
    action: 'retry',
    severity: 'low',
    codes: ['40001', '40p01', '55p03', 'p2034'],
    text: [
      { pattern: /deadlock/, example: 'Deadlock detected' },
      { pattern: /lock (?:wait |request )?time ?out/, example: 'Lock wait timeout exceeded' },
      { pattern: /(?:unable to|could not|cannot|failed to) (?:\w+ )?lock\b/, example: 'UNABLE_TO_LOCK_ROW' },
      { pattern: /lock not available/, example: 'LockNotAvailable' },
      { pattern: /exclusive access/, example: 'Could not get exclusive access' },
      { pattern: /restart(?:ing)? transaction/, example: 'Try restarting transaction' },
      { pattern: /could not serialize access/, example: 'Could not serialize access' },
      { pattern: /serialization failure/, example: 'Serialization failure' },
      { pattern: /write conflict/, example: 'WriteConflict' },
      { pattern: /transaction (?:conflict|is ongoing)/, example: 'TransactionConflict' },
      { pattern: /\bcontention\b/, example: 'Too much contention' },
      { pattern: /conflict with recovery/, example: 'Cancelled by a conflict with recovery' },
      { pattern: /transient transaction/, example: 'TransientTransactionError' },
      {
        pattern: /(?:database|table|resource|file|row) is (?:currently )?(?:locked|busy)/,
        example: 'The database is locked',
      },
      { pattern: /resource (?:busy|locked)/, example: 'Resource busy' },
      { pattern: /sqlite busy/, example: 'SQLITE_BUSY' },
      { pattern: /\bebusy\b/, example: 'rename EBUSY' },
      { pattern: /concurrent(?:ly)? (?:update|modifi|write|change|access)/, example: 'Concurrent update' },
      {
        pattern:
          /another\b.{0,50}(?:in progress|is (?:currently |already )?(?:accessing|running|using it|modifying|updating))/,
        example: 'Another import is running',
      },
      { pattern: /(?:update|operation) is (?:already |currently )?in progress/, example: 'An update is in progress' },
      { pattern: /conflicting (?:\w+ )?operation/, example: 'A conflicting conditional operation' },
      {
        pattern: /(?:currently|is) being (?:modified|updated|edited|processed|used by another)/,
        example: 'The page is being edited',
      },
      { pattern: /conflict occurred while saving/, example: 'Conflict occurred while saving' },
      { pattern: /too many write operations/, example: 'too_many_write_operations' },
      { pattern: /object has been modified/, example: 'The object has been modified' },
      { pattern: /out of sequence/, example: 'Request out of sequence' },
      { pattern: /\baborted\b.{0,30}(?:concurren|conflict)/, example: 'Aborted by a conflict' },
      {
        pattern: /(?:file|resource|workbook|document) (?:\w+ ){0,6}is locked/,
        example: 'The file you asked for is locked',
      },
      { pattern: /(?:locked|in use) by another/, example: 'In use by another process' },
      { pattern: /lock (?:is )?(?:held|acquisition)/, example: 'The lock is held' },
      {
        pattern: /\bwhile (?:an?|another|the) .{1,60} is (?:active|running|in progress|pending)/,
        example: 'Cannot add messages while a run is active',
      },
    ],
  },
  {
    id: 'conflict.taken',
    category: 'conflict',
    status: NOT_AN_OUTAGE,
    text: [
      {
        pattern: /already (?:been )?(?:taken|in use|using|used|assigned|associated|has that value|belongs)/,
        example: 'The slug has already been taken',
      },
      { pattern: /\b(?:another|different) \w+ (?:\w+ )?already/, example: 'Another user already owns it' },
      { pattern: /(?:name|email|address) (?:is )?(?:taken|in use)/, example: 'name_taken' },
    ],
  },
  {
    id: 'conflict.duplicate',
    category: 'conflict',
    status: NOT_AN_OUTAGE,
    alreadyExists: true,
    codes: ['23505', 'p2002', 'er_dup_entry', '11000'],
    text: [
      { pattern: /already ?exist/, example: 'The customer already exists' },
      { pattern: /exists already/, example: 'It exists already' },
      { pattern: /\beexist\b/, example: 'mkdir EEXIST' },
      { pattern: /\b(?:member|contact|user|resource|entity|record|name|email) exists\b/, example: 'Member Exists' },
      { pattern: /existiert bereits/, example: 'Der Kunde existiert bereits' },
      { pattern: /ya existe/, example: 'El cliente ya existe' },
      { pattern: /existe déjà/, example: 'Le client existe déjà' },
      { pattern: /bestaat (?:al|reeds)/, example: 'De klant bestaat al' },
      { pattern: /esiste già/, example: 'Il cliente esiste già' },
      { pattern: /já existe/, example: 'O cliente já existe' },
      {
        pattern: /\bduplicates? (?:key|entry|value|record|name|document|doc|invoice|contact|detected|data)/,
        example: 'Duplicate entry',
      },
      {
        pattern: /\bduplicates? (?:request|transaction|order|external|found|id|email|payment|resource)/,
        example: 'Duplicate order',
      },
      { pattern: /\ba duplicate\b/, example: 'This is a duplicate' },
      { pattern: /^duplicated?$/m, example: 'Duplicate' },
      { pattern: /unique (?:key )?(?:constraint|violation|index)/, example: 'UNIQUE constraint failed' },
      { pattern: /must be unique/, example: 'The code must be unique' },
      { pattern: /creating a duplicate/, example: 'You are creating a duplicate' },
      { pattern: /\bduplicate\b.{0,30}(?:error|exception)/, example: 'DuplicateRowException' },
      {
        pattern: /already (?:been |was |is |an? )?(?:fully )?(?:created|processed|refunded|captured|paid|cancell?ed)/,
        example: 'The charge has already been refunded',
      },
      {
        pattern: /already (?:been |was |is |an? )?(?:fully )?(?:voided|completed|submitted|sent|fulfilled|registered)/,
        example: 'The order is already fulfilled',
      },
      {
        pattern: /already (?:been |was |is |an? )?(?:fully )?(?:subscribed|deleted|archived|reversed|confirmed)/,
        example: 'The contact is already subscribed',
      },
      {
        pattern: /already (?:been |was |is |an? )?(?:fully )?(?:succeeded|(?:list )?member|in channel|invited|reacted)/,
        example: 'already_in_channel',
      },
      { pattern: /there is already an?\b/, example: 'There is already a tag of that name' },
      { pattern: /already (?:has|have) an?\b/, example: 'The user already has a seat' },
      { pattern: /\bduplicate(?:d)? (?:\w+ )?(?:number|code|sku|item|message)/, example: 'Duplicate SKU' },
    ],
    unless: [
      { pattern: /already has an? (?:pending|running|ongoing)/, example: 'The server already has a pending action' },
      { pattern: /no unique/, example: 'No unique index fits' },
      { pattern: /there is no unique/, example: 'There is no unique constraint on the table' },
      { pattern: /duplicate (?:column|header|parameter)/, example: 'Duplicate column error' },
    ],
  },
  {
    id: 'conflict.stale',
    category: 'conflict',
    status: NOT_AN_OUTAGE,
    text: [
      { pattern: /stale (?:object|data|state|version|record)/, example: 'StaleObjectError' },
      { pattern: /version (?:conflict|mismatch)/, example: 'Version conflict' },
      { pattern: /optimistic (?:lock|concurrency)/, example: 'OptimisticLockException' },
      { pattern: /precondition (?:failed|not met)/, example: 'Precondition not met' },
      { pattern: /condition(?:al)? (?:check|request) failed/, example: 'ConditionalCheckFailedException' },
      { pattern: /\be ?tag\b.{0,40}(?:mismatch|not match|changed)/, example: 'The ETag does not match' },
      {
        pattern: /(?:modified|changed|updated) (?:by (?:another|someone)|since)/,
        example: 'Modified since you read it',
      },
      { pattern: /record has been changed/, example: 'The record has been changed' },
      { pattern: /document update conflict/, example: 'Document update conflict' },
      { pattern: /not a fast forward/, example: 'The update is not a fast forward' },
      { pattern: /merge conflict/, example: 'Merge conflict' },
    ],
  },
  {
    id: 'conflict.state',
    category: 'conflict',
    status: REFUSED,
    text: [
      {
        pattern: /\b(?:entity|record|period|invoice|order|issue|thread) (?:is|has been) (?:locked|closed)/,
        example: 'The invoice is locked',
      },
      { pattern: /period has closed/, example: 'The accounting period has closed' },
      { pattern: /lock date/, example: 'The date is before the lock date' },
      {
        pattern: /(?:invalid|unexpected|incorrect|current) state\b(?! code| or prov|:| abbrev)/,
        example: 'Unexpected state',
      },
      {
        pattern: /\b(?:status|state) must be\b.{0,120}\bcurrent (?:status|state|value)/,
        example: 'The status must be open, but the current status is paid',
      },
      { pattern: /because it has a status of/, example: 'Cannot capture because it has a status of failed' },
      { pattern: /not of valid status/, example: 'Invoice not of valid status' },
      { pattern: /violates exclusion constraint/, example: 'The key violates exclusion constraint no_overlap' },
      { pattern: /still referenced/, example: 'The key is still referenced' },
      { pattern: /cannot delete or update a parent/, example: 'Cannot delete or update a parent row' },
      { pattern: /invalid (?:state |status )?transition/, example: 'Invalid status transition' },
      { pattern: /invalid (?:\w+ ){1,2}state\b(?! code| or prov|:| abbrev)/, example: 'Invalid order state' },
      {
        pattern: inOrder(
          /(?:cannot|can only|not allowed to|unable to)/,
          / (?:\w+ ){1,3}(?:an? )?/,
          /(?:closed|cancell?ed|paid|finalized|voided|draft|locked|completed|posted|merged)\b/,
        ),
        example: 'Cannot edit a closed ticket',
      },
      { pattern: /not mergeable/, example: 'The pull request is not mergeable' },
      {
        pattern: /(?:is )?not in (?:an? |the )?(?:\w+ )?(?:state|status)\b/,
        example: 'The instance is not in a running state',
      },
      { pattern: /no longer (?:editable|be (?:edited|modified|updated))/, example: 'The quote is no longer editable' },
      { pattern: /message is not modified/, example: 'The message is not modified' },
      { pattern: /dependency violation/, example: 'DependencyViolation' },
      { pattern: /has (?:dependencies|dependent)/, example: 'The group has dependent objects' },
      { pattern: /cannot be deleted (?:because|while|as)/, example: 'It cannot be deleted while shared' },
      { pattern: /(?:bucket|directory|folder)\b.{0,30}not empty/, example: 'BucketNotEmpty' },
      { pattern: /resource in use/, example: 'ResourceInUseException' },
    ],
  },
  {
    id: 'conflict.asks-for-retry',
    category: 'conflict',
    action: 'retry',
    status: [409],
    text: [
      { pattern: /(?:please|can|should) (?:try again|retry)/, example: 'HTTP 409: Please retry' },
      { pattern: /try again (?:later|in|shortly)/, example: 'HTTP 409: Try again later' },
      { pattern: /\bwait\b.{0,30}(?:try again|retry)/, example: 'HTTP 409: Wait a moment and retry' },
    ],
  },
];
