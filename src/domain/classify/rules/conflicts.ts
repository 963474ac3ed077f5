import type { Rule } from '../rule.js';
import { NOT_AN_OUTAGE, REFUSED } from './statuses.js';

/** The first call with this idempotency key is still running, and may yet succeed. */
export const KEY_IN_FLIGHT: readonly RegExp[] = [
  /idempoten.{0,120}(?:in progress|in flight|(?:being|still|currently) process|outstanding|concurrent|still running)|idempotency key (?:is )?(?:already |currently )?in use/,
  /(?:in progress|in flight|outstanding|concurrent|(?:being|still|currently) process).{0,120}idempoten/,
  /request with (?:the same|this) key\b.{0,40}(?:in progress|in flight|process)|previous request in progress/,
  /\b(?:processed|completed|received|submitted) or (?:is )?(?:still |currently )?(?:in progress|in flight|pending|processing|being processed)/,
  /(?<!another )\b(?:request|transaction|payment|charge|transfer|payout|refund|order) (?:with .{1,60} )?(?:is )?(?:already|still|currently) (?:in progress|in process|in flight|processing|being processed)/,
  /\b(?:duplicate|identical|same|original|already (?:been )?(?:received|submitted|exists))\b.{0,80}(?:in progress|in flight|being processed|still (?:pending|processing|running)|not (?:yet )?(?:finished|completed))/,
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
    text: [/\balready\b|\bduplicate/],
  },
  {
    id: 'conflict.duplicate-with-wait',
    category: 'conflict',
    action: 'retry',
    mayHaveActed: true,
    status: [409, 422, 425],
    header: ['retry-after', /\S/],
    text: [/\bduplicate request|request (?:\w+ ){0,3}already|\bidempoten/],
    unless: /different|mismatch/,
  },
  {
    id: 'conflict.key-reused',
    category: 'conflict',
    text: [/idempoten.{0,100}(?:same parameters|different|mismatch|reused|already (?:been )?used)|idempotency error/],
  },
  {
    id: 'conflict.contention',
    category: 'conflict',
    action: 'retry',
    severity: 'low',
    codes: ['40001', '40p01', '55p03', 'p2034'],
    text: [
      /deadlock|lock (?:wait |request )?time ?out|(?:unable to|could not|cannot|failed to) (?:\w+ )?lock\b|lock not available|exclusive access|restart(?:ing)? transaction/,
      /could not serialize access|serialization failure|write conflict|transaction (?:conflict|is ongoing)|\bcontention\b|conflict with recovery|transient transaction/,
      /(?:database|table|resource|file|row) is (?:currently )?(?:locked|busy)|resource (?:busy|locked)|sqlite busy|\bebusy\b|concurrent(?:ly)? (?:update|modifi|write|change|access)/,
      /another\b.{0,50}(?:in progress|is (?:currently |already )?(?:accessing|running|using it|modifying|updating))|(?:update|operation) is (?:already |currently )?in progress|conflicting (?:\w+ )?operation/,
      /(?:currently|is) being (?:modified|updated|edited|processed|used by another)|conflict occurred while saving|too many write operations|object has been modified/,
      /out of sequence|\baborted\b.{0,30}(?:concurren|conflict)|(?:file|resource|workbook|document) (?:\w+ ){0,6}is locked|(?:locked|in use) by another|lock (?:is )?(?:held|acquisition)/,
      /\bwhile (?:an?|another|the) .{1,60} is (?:active|running|in progress|pending)/,
    ],
  },
  {
    id: 'conflict.taken',
    category: 'conflict',
    status: NOT_AN_OUTAGE,
    text: [
      /already (?:been )?(?:taken|in use|using|used|assigned|associated|has that value|belongs)|\b(?:another|different) \w+ (?:\w+ )?already|(?:name|email|address) (?:is )?(?:taken|in use)/,
    ],
  },
  {
    id: 'conflict.duplicate',
    category: 'conflict',
    status: NOT_AN_OUTAGE,
    alreadyExists: true,
    codes: ['23505', 'p2002', 'er_dup_entry', '11000'],
    text: [
      /already ?exist|exists already|\beexist\b|\b(?:member|contact|user|resource|entity|record|name|email) exists\b|existiert bereits|ya existe|existe déjà|bestaat (?:al|reeds)|esiste già|já existe/,
      /\bduplicates? (?:key|entry|value|record|name|document|doc|invoice|contact|detected|data|request|transaction|order|external|found|id|email|payment|resource)|\ba duplicate\b|^duplicated?$/m,
      /unique (?:key )?(?:constraint|violation|index)|must be unique|creating a duplicate|\bduplicate\b.{0,30}(?:error|exception)/,
      /already (?:been |was |is |an? )?(?:fully )?(?:created|processed|refunded|captured|paid|cancell?ed|voided|completed|submitted|sent|fulfilled|registered|subscribed|deleted|archived|reversed|confirmed|succeeded|(?:list )?member|in channel|invited|reacted)/,
      /there is already an?\b|already (?:has|have) an?\b|\bduplicate(?:d)? (?:\w+ )?(?:number|code|sku|item|message)/,
    ],
    unless: /no unique|there is no unique|duplicate (?:column|header|parameter)/,
  },
  {
    id: 'conflict.stale',
    category: 'conflict',
    status: NOT_AN_OUTAGE,
    text: [
      /stale (?:object|data|state|version|record)|version (?:conflict|mismatch)|optimistic (?:lock|concurrency)|precondition (?:failed|not met)|condition(?:al)? (?:check|request) failed/,
      /\be ?tag\b.{0,40}(?:mismatch|not match|changed)|(?:modified|changed|updated) (?:by (?:another|someone)|since)|record has been changed|document update conflict|not a fast forward|merge conflict/,
    ],
  },
  {
    id: 'conflict.state',
    category: 'conflict',
    status: REFUSED,
    text: [
      /\b(?:entity|record|period|invoice|order|issue|thread) (?:is|has been) (?:locked|closed)|period has closed|lock date|(?:invalid|unexpected|incorrect|current) state\b(?! code| or prov|:| abbrev)/,
      /because it has a status of|not of valid status|still referenced|cannot delete or update a parent|invalid (?:state |status )?transition/,
      /invalid (?:\w+ ){1,2}state\b(?! code| or prov|:| abbrev)|(?:cannot|can only|not allowed to|unable to) (?:\w+ ){1,3}(?:an? )?(?:closed|cancell?ed|paid|finalized|voided|draft|locked|completed|posted|merged)\b|not mergeable|(?:is )?not in (?:an? |the )?(?:\w+ )?(?:state|status)\b|no longer (?:editable|be (?:edited|modified|updated))|message is not modified/,
      /dependency violation|has (?:dependencies|dependent)|cannot be deleted (?:because|while|as)|(?:bucket|directory|folder)\b.{0,30}not empty|resource in use/,
    ],
  },
  {
    id: 'conflict.asks-for-retry',
    category: 'conflict',
    action: 'retry',
    status: [409],
    text: [
      /(?:please|can|should) (?:try again|retry)|try again (?:later|in|shortly)|\bwait\b.{0,30}(?:try again|retry)/,
    ],
  },
];
